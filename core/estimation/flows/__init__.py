"""Estimate flows and their standard errors from trips.

`either_method.py` chooses the method: `mixture` (with `walks`) counts every trip, and `listed` only
those on the listed paths. Both return the `Estimate` of `estimate.py`.
"""
