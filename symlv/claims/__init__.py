"""Checks of printed results against derived ones."""
