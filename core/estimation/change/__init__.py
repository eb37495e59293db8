"""Compare the results of two surveys.

`results.py` reads them, and `comparable.py` warns of what else differs. `errors.py` says how far
each flow varies with no real change, `differences.py` sets two tables side by side, and
`comparison.py` chooses the tables.
"""
