"""The flow of a model: its series in closed form, and the integrators that sum them."""
