"""Read traffic counts as agencies publish them, and cut them to the period of a survey.

Start with `read_counts` in `count_table.py`. `volumes.py` finds the vehicles in each row, and
`intervals.py` its time. `survey_time.py` says how much of an interval belongs to the survey, and
`survey_counts.py` adds up the rows that do.
"""
