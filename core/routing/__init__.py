"""Generate paths and their flows from an origin-destination (OD) table.

Start with `generate_paths` in `generate.py`. It gets link costs from `costs.py`, builds the graph
of `graph.py`, and hands the pairs to `batches.py`. That searches with `plateaus.py` (fast) or
`shortest.py` (exact), and splits the trips with `logit.py`. `sampling.py` draws random routes on
the same graph for flow estimation.
"""
