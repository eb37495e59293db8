"""What a run was given (`origin.py`), the `fingerprints.py` of its files, and the file of a study.

`results/writing/record.py` writes a run's record, and `jobs/studies.py` runs a study.
"""
