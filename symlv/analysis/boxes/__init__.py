"""Equilibria by interval subdivision, for models that are beyond exact algebra.

`census.census` gives them as floats, and `report.search` as a result with digits and stability.
"""
