"""The fault harness. Start from trial.py."""
