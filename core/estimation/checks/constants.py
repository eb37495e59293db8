"""The constants with which an estimate is checked, each with its meaning and its origin."""

# The audit.
ROUNDING = 0.01  # vehicles: a smaller difference is no failure
SMALL_FAILURE = 0.05  # of all reads; failures that concern fewer vehicles are only mended
MOST_LAPS = 2.0  # times that the mean trip may pass one link, unless a listed path does so more
MOST_EXPANSION = 3.0  # times the total that the trips read and the prior's unread share give

# The check on hidden sensors.
FOLDS = 4  # so a quarter is hidden at a time; more would be fairer to the model, and slower
LEAST_TRIPS = 100  # with fewer, the error says more about chance than about the method
QUICK_CELLS = 1_000_000  # links times the sensors and zones: a fit then takes about a second
QUICK_READS = 1_000_000
CLEARLY_WORSE = 1.25  # times the plain method's error, for a warning
