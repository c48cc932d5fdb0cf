"""Symbolic results for models that are not rational: closed forms, or else defining equations."""
