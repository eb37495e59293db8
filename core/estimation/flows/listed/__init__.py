"""The estimate that keeps to the listed paths, and leaves out the trips that fit none.

`listed_estimate.py` matches trips with paths, and `likelihood.py` fits their flows.
"""
