"""Analyses of a layout, beyond finding it.

They work on a `Problem` and an array of sites, and know nothing of tables or ids. Start with
`ranking.py` (the order of installation) and `stages.py` (what each stage of that order observes).
`failures.py` and `groups.py` find a layout's weak points,
`curve.py` plans for a range of budgets, `baselines.py` makes simple layouts to compare a plan with,
and `comparison.py` runs all methods on one problem.
"""
