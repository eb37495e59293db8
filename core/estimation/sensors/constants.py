"""The constants with which the sensors are judged, each with its meaning and its origin.

They are thresholds of evidence, set so that a sound sensor is seldom blamed. They are assumptions,
and were not fitted to the trials.
"""

MOST_SKIPPED = 3  # sensors that may be missed in a row, and the route is still recognised
SIGNIFICANT = 4.0  # standard errors: chance then flags fewer than 1 of 10,000 sound sensors

# Detection rates.
RARE = 0.03  # a pass is certain if at most this share of such trips is expected to go another way
ENOUGH = 30  # certain passes to learn a rate from, or reads to judge a sensor's lone plates by
PLENTY = 300  # certain passes, which give a rate to within two points
LEAST_RATE = 0.05  # a lower learned rate would scale the flows up without limit
LEAST_VARIANCE = 0.05  # of one pass, so that a usual rate of 1 does not make every miss a proof
OUTSIDE_SPREAD = 3.0  # standard deviations from the other sensors, or between two rates
TOLERANCE = 0.03  # a stated rate may differ this much from the learned one with no warning
WEAKER = 0.7  # a weak sensor reads less than this share of what the median one does
WAY_ROUND = 2.0  # drivers may take a road round a sensor if it is at most so many times as long
DEAD = 20  # a silent sensor that should have made so many reads is out of order
LEAST_WITNESSES = 5  # vehicles that must be known to have passed a sensor unread, to blame it

# Misread plates.
SELDOM_ALONE = 0.02  # the most lone reads that a sensor may expect, to show misreads
TELLING = 0.1  # the least share of the reads at such sensors; a few may be so by chance
LOW_QUANTILE = 0.2  # misreads must show at all but this share of those sensors
LEAST_MISREADS = 0.002  # a smaller share is taken as none

# Outages.
LEAST_SILENCE = 1200.0  # seconds
LEAST_LOST = 25  # reads that a sensor should have made in a silence, for it to be looked at
LEAST_UNEXPLAINED = 60  # the same, for a warning about a silence that no other sensor can judge
LEAST_GOING_ON = 0.25  # of a sensor's usual traffic must go on without it: a peak may have ended
LEAST_TELLING = 1 / 3  # the sensor's trips between two others, over those that pass it by anyway
EDGE_READS = 50  # the sensor's reads next to a silence, with which the gaps inside it are compared
MOST_MISSED = 0.25  # a sound sensor misses at most one vehicle for every four that it reads
MOST_PARTS = 6  # a survey is fitted in at most so many parts with different sensors out of order
LEAST_PART = 0.01  # of the trips, for such a part

# Periods and travel times.
MOST_PERIODS = 10_000  # a limit of size for the tables by period
FREE_FLOW = 0.15  # the quantile of a pair's times over the whole survey that counts as no delay
