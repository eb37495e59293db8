"""The sections of an estimate's report that answer questions in plain words.

`asked.py` answers what the user asked, and `general.py` what every survey is asked. Beside each
answer stands that of the prior, or the plain count of the trips read. Both use `wording.py`.
"""
