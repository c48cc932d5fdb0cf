"""The command line: thin wrappers around the public functions."""
