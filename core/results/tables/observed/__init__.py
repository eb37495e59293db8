"""The tables of what a survey observed, with no model: its trips, and the health of its sensors."""
