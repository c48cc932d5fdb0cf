"""Bifurcations by numerical continuation, for models that are beyond exact algebra."""

from symlv.analysis.continuation.slices import follow

__all__ = ["follow"]
