"""Bifurcations by numerical continuation, for models that are beyond exact algebra.

`arclength` and `zeros` know nothing of equilibria, and serve for any curve.
"""

from symlv.analysis.continuation.following import follow

__all__ = ["follow"]
