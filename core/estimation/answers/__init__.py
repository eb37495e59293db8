"""Answer questions about the traffic, by sums over the estimated routes or over the trips.

`route_flows.py` holds an estimate as routes, and `calibration.py` makes them add up to the final
flows. `questions.py` takes the sums, with `route_parts.py` for what each route does at a junction,
on a link or in an area, and `passing_times.py` for when it does so.

`tallies.py`, `expansion.py` and `travel_times.py` need only the trips, so `match` uses them too.
"""
