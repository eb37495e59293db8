"""Tabu search, the default method. Start with `leader.py`.

The modules named `cover_` seek full observability, and those named `budget_` the best use of a
budget. In each group, the `leader` directs the workers, and `steps` is one worker's search.
`cover_weights.py` holds the cover search's state; `cover_annealing.py` and `cover_districts.py`
extend that search for large networks, and `heavy_paths.py` makes the search for `error` quicker.
"""
