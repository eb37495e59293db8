"""What the reads say before any flow is fitted: detection rates, faults and travel times.

Start at `detection.py`. `expected.py` holds what is known of the layout before any read.
"""
