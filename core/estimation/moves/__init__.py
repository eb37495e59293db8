"""The model of a move, which is two successive reads of one vehicle id. Start at `model.py`.

It starts from the times of the roads. With a network, these come from `road_times.py` and the
routes of `expected.py`. With none, `log_roads.py` finds them in the log. `clocks.py` corrects the
sensors' clocks, and `chance.py` tests whether the moves are those of real vehicles.
"""
