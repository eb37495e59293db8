"""The audit of an estimate, as a transport model's validation report has it.

`limits.py` has the limits. `count_tests.py` tests each count, `screenlines.py` their sums, and
`prior_tests.py` how far the matrix moved from the prior.
"""
