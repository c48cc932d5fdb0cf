"""The flow of a model as a series: Adomian polynomials and Taylor recurrences."""
