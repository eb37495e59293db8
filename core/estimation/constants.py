"""The constants for traffic counts and for the simulator, each with its meaning and its origin.

None was fitted to data. Each package below this one has a `constants.py` for its own method.
"""

# Counts, and the share of the vehicles that have a tag. All are assumptions.
COUNT_ERROR = 0.02  # the relative standard error of a loop or a tube
SHARE_ERROR = 0.04  # the same for one count's ratio to the reads, since tags are not spread evenly
OUTLIER = 5  # a count that is more standard errors than this from the estimate is suspect
AGREEMENT = 3  # figures agree if they are within this many standard errors of each other
MOST_COUNTS = 0.75  # the counts confirm a tagged share if at least this share of them agree with it
ALL_TAGGED = 0.95, 1.1  # a tagged share within these limits is taken as 1
SHARE_TOLERANCE = 0.1  # counts contradict a given share if they differ by this much, beyond chance
OBSERVED_ERROR = 0.25  # a flow of tagged vehicles with a larger relative error is not `observed`

# Moving routes towards given volumes.
PRIOR_ERROR = 0.5  # the assumed relative error of a flow that has no standard error
EXACT = 1e-9  # the variance of a volume that must be met, as a share of its own; a numerical guard
PASSES = 4  # after each, the routes that fell to zero stay there, and the others make up for them

# The simulator. These set the times of its reads, and no flow depends on them.
FIRST_SECOND = 1_767_596_400  # Monday 5 January 2026, 07:00
SECONDS_PER_LINK = 45
LONGEST_MOVE = 600  # seconds between two sensors of a path, however many links lie between
STOP_SECONDS = 600, 1200  # the shortest and the longest stop before a vehicle's second trip
