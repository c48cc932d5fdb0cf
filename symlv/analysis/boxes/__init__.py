"""Equilibria by interval subdivision, for models that are beyond exact algebra.

`census` finds them, and `report` gives each its digits and stability.
"""
