"""The plane of two parameters, cut into regions by the equilibria that exist and are stable."""

from symlv.analysis.regimes.mapping import regimes

__all__ = ["regimes"]
