"""The tables of a survey: its trips as matched, its sensors, and the flows estimated from them."""
