"""The record of a run, and studies of several runs.

`origin.py` holds what a run was given, with the `fingerprints.py` of its files, and `record.py`
writes that as `run.json`. `study_file.py` reads such a file, and `core/jobs/studies.py` runs it.
"""
