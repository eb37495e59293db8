"""`solve` runs a method: a function that takes an `Instance` and a `Run`, and returns a `Found`.

In each family, a leader runs in the calling process and steps run in the workers.
"""
