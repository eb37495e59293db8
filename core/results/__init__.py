"""The results of a job as plain tables, and the steps of writing them that all front ends share.

Start with `output.py`, which defines a table, and `job_result.py`. `tables/` builds the tables that
`core/outputs` declares, and `writing/` puts them into files. The reports are in `core/reports`.
"""
