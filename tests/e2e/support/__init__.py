"""Real programs, ports, certificates and data for end-to-end tests and benchmarks."""
