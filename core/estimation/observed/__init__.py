"""What a log shows with no model: trips between sensors, their chains and their match rates.

`tallies.py` counts these for any survey. The other modules let the job `match` do without a
network: they take the sensors, and the usual times between them, from the log itself.
"""
