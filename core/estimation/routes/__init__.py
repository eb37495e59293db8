"""Hold an estimate as routes with flows, so that any question about the traffic is a sum of routes.

`route_flows.py` has the routes, and `calibration.py` makes them add up to the final flows.
`questions.py` takes the sums, with `route_parts.py` for what each route does at a junction, on a
link or in an area, and `passing_times.py` for when it does so.
"""
