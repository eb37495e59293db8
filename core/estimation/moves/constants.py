"""The constants of the model of a move. Each is a definition or an assumption about traffic."""

from ...tables.moments import HOUR

# Definitions.
SHORTEST_STOP = 300.0  # seconds beyond the driving time; a shorter pause never ends a trip
LONGEST_REST = 2.0 * HOUR  # beyond the driving time; a longer pause always ends the trip
PERIOD = 900  # seconds; driving times are fitted for each period of this length
MOST_SKIPPED = 3  # sensors that may be missed in a row, and the route is still recognised
MOST_SAMPLED_READS = 400_000  # for the clocks and the test against chance; a limit of time

# Assumptions.
FASTEST = 0.5  # of a road's time: nobody drives twice as fast as the quick vehicles
TIME_ERROR = 2.0  # seconds: logs are rounded to the second, at both sensors
LEAST_VEHICLES = 5  # show a driving time; the road's own time counts for as many
ROAD_SPREAD = 0.6  # the standard deviation of the logarithm of a time that no vehicle has shown
WRONG_STAMPS = 0.01  # the share of the reads whose time is not that of the passage
PLACE_SHAPE = 3.0  # of a gamma factor: places differ by about 60% in how often vehicles pause
MISSED = 0.1  # the share of the reads that the expected routes are taken to lose
