"""One question about a model per module."""
