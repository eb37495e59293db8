"""Give the flows of named periods, such as a morning peak, for the mean day and for each class.

`named_periods.py` reads the user's periods, days and passenger car units. `mean_day.py` finds the
days on which each period was surveyed, and weighs the trips. `matrices.py` adds them up by OD pair,
and `volumes.py` by link and turn.
"""
