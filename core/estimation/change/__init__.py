"""Compare the results of two surveys. `results.py` reads them, and `differences.py` compares."""
