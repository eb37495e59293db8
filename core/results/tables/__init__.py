"""Build the output tables of each job, as `Output` objects with the user's ids.

Each `*_tables.py` module holds the tables of one kind of job; start with `plan_tables.py`. Those of
a survey are in `surveys/`. `drawing.py` adds geometry to a table, and `addresses.py` and
`other_columns.py` add columns.
"""
