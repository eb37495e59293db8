"""Turn the reads of the sensors into trips, and into the flows of paths, OD pairs and links.

Start at `pipeline.py` for an estimate, or at `match_pipeline.py` for a log with no network. The
folders follow the data:

- `logs` turns files into reads.
- `moves` models the time from one sensor to the next, and finds wrong clocks.
- `trips` turns reads into trips, by asking that model.
- `sensors` finds when each sensor worked, and what share of its traffic it read.
- `flows` turns trips into flows and their standard errors.
- `counts` reads traffic counts, and corrects the flows by them.
- `answers` sums over the flows, `checks` tests them, and `change` compares two surveys.

docs/appendix/estimator.md has the equations.
"""
