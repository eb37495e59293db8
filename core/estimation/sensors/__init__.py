"""The model of a sensor: when it worked, and what share of its traffic it read. See `health.py`.

`layout.py` reads the sensors of an estimate, and `working_periods.py` the times that the layout
gives them. `outages.py` finds among the `silences.py` the other times at which one did not work.
`parts.py` divides the survey by both.

`rates.py` learns the detection rates from the certain passes of `passes.py`.
`facing.py` finds cameras that face the wrong way.
"""
