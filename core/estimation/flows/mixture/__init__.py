"""The estimate that counts every trip: a mixture of the listed paths and of unlisted walks.

Start at `mixture_estimate.py`. `fit.py` runs EM (expectation-maximisation), with `e_step.py` as its
E step and `demand_model.py` as its M step. `constants.py` holds the constants.
"""
