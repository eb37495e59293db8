"""Proofs and lower bounds, with HiGHS."""
