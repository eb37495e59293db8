"""What is expected of the traffic before any read: its OD matrix and its routes.

Start at `route_prior.py`. `route_basis.py` finds the zones and the roads, `demand.py` completes the
OD matrix, and `sampled_routes.py` draws routes for it.
"""
