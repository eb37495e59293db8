"""The constants of the route flows and of their standard errors."""

# The routes that are drawn for the unlisted trips. With 4 for each trip, drawing adds a quarter to
# the variance that the reads leave. The total is a limit of time and memory.
DRAWS_PER_TRIP = 4
MOST_DRAWS = 200_000
LEAST_DRAWS = 4000  # a small survey can afford more for each trip

# Calibration stops when the routes miss the flows by less than this share, or after so many rounds.
CALIBRATED = 2e-4
CALIBRATION_ROUNDS = 5
CALIBRATION_STEPS = 25  # of the least squares solver, in each round
DAMPING = 0.05  # it keeps the routes from changing much for a difference that they cannot remove
LEAST_FACTOR = 0.05  # by which one round may multiply the flow of a route

# An assumption: the unread trips of an OD pair follow the periods and classes of its own read trips
# and those of the trips that were read once in equal parts, when the pair has this many read trips.
PATTERN_TRIPS = 20.0

# The error that all unsettled trips of a flow share, however many they are. Fitted (neutral: 0).
SHARED_ERROR = 0.3
# The error of the share that one period has of a flow. Fitted (neutral: 0).
PART_ERROR = 0.1

LAG_STEPS = 20  # the time from a trip's departure to a link is rounded to this part of a period
