"""Read traffic counts as agencies publish them, cut them to a survey's period, and use them.

Start with `read_counts` in `count_table.py`. `volumes.py` finds the vehicles in each row, and
`intervals.py` its time. `survey_time.py` says how much of an interval belongs to the survey, and
`survey_counts.py` adds up the rows that do. `correction.py` corrects an estimate by the counts,
with the least squares of `adjustment.py`. `read_shares.py` uses them where there is no network.
"""
