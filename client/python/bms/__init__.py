"""A client for bmsd."""
