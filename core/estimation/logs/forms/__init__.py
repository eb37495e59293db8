"""Bring the forms in which logs are delivered into one: a table with a row for each read.

`headers.py` mends missing and repeated headers, and `file_names.py` takes cameras and dates from
the names of files. `several_reads.py` recognises a row that holds several reads, with the help of
`packed_trips.py`, `chains.py` and `pairs.py`.
"""
