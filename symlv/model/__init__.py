"""The immutable model, its expression grammar and its file format."""
