"""Branches of cycles in one parameter, and the bifurcations on them."""

from symlv.analysis.cycles.branches.following import with_cycles

__all__ = ["with_cycles"]
