"""Read traffic counts as agencies publish them, cut them to a survey's period, and use them.

Start with `read_counts` in `count_table.py`. `wide_tables.py` and `turning_tables.py` give each
count a row, `volumes.py` finds its vehicles, and `intervals.py` its time. `survey_counts.py` adds
up the rows that belong to the survey. `scaling.py` decides whether the counts scale an estimate,
and `correction.py` moves it towards them. `read_shares.py` uses them where there is no network.
"""
