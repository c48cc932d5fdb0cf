"""Polynomials, real algebraic numbers and sign conditions. Nothing here knows any ecology."""
