"""Describe unlisted routes as the walks of an absorbing Markov chain over the links.

A walk starts in a zone, turns from link to link by chance, and is absorbed when it stops in a zone.
`roads.py` lists the possible moves, and `chain.py` sums over all walks. `likeliest.py` finds the
likeliest walk for some reads, and `drawing.py` draws walks at random. `stations.py` gives a
direction to the reads of sensors that watch several arcs.
"""
