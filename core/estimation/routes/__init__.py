"""Hold an estimate as routes with flows, so that any question about the traffic is a sum of routes.

`route_flows.py` has the routes, `calibration.py` makes them add up to the final flows, and
`passing_times.py` tells when they pass each link. `area_traffic.py` sorts them by how they use an
area.
"""
