"""The constants with which trips are built from reads, each with its meaning and its origin.

Most are assumptions about driving. "Fitted" marks one that was also tried at a neutral value, which
is named here, and is kept because some survey or log is then at least half a point worse.
"""

from ...tables.moments import HOUR

# What a move between two sensors may take.
LEAST_VEHICLES = 5  # to measure the usual time between two sensors: a median needs a few
TOO_FAST = 0.25  # of the usual time: nobody drives four times as fast as the median vehicle
TOO_SLOW = 2.5  # times the usual time: slower than this, a vehicle was not only driving
LEAST_STOP = 300.0  # seconds beyond the usual time; traffic lights and queues take less
MOMENTS = 30.0  # seconds within which the times of two reads do not prove their order
ECHO_SECONDS = 5.0  # within this, a second read is a double even with another sensor's between

MOST_REPEATS = 0.01  # of the reads; if more repeat a sensor within a numbered trip, that is said

# Clocks.
MOST_SAMPLED_READS = 400_000  # more would not make the median times any more exact
LEAST_TIME_ERROR = 2.0  # seconds: logs are rounded to the second, at both sensors
CLOCK_ITERATIONS = 30  # of reweighted least squares; the offsets rest after about ten
LEAST_REVERSE = 0.1  # of a pair's traffic, for vehicles to be expected in the other order too
OFFSET_PENALTY = 0.3  # per standard error; it shrinks a true offset by less than its own noise

# Look-alike plates. Each group holds characters that plate readers commonly mix up.
LOOK_ALIKES = "0ODQ 8B3 1I7T 1LJ 5S6G GC 2Z MNH EF PR VY VW UV KX 4A 89"
PLATE_LENGTHS = range(4, 11)  # longer ids are hashes or device addresses, which are not misread
MOST_SPELLINGS = 4  # with more at one place, the plates are a series, as those of a fleet are
NEAR_SECONDS = 1800.0  # two spellings are compared only where they are read this close in time
LEAST_JOIN_CHANCE = 0.9  # that two spellings are one vehicle, for them to be joined

# Stand-ins for unread plates.
LEAST_IMPOSSIBLE_MOVES = 6
HOARD_SHARE, HOARD_TIMES = 0.2, 50  # no vehicle has this share of the reads, and so many medians

# Groups of sensors that have no vehicle in common.
LEAST_SHARED = 30  # vehicles that the expected routes must take from the one group to the other
LEAST_SHARED_SHARE = 0.1  # the same, as a share of the reads of the smaller group

# Pauses.
PEERS = 21  # the vehicles nearest in time, whose lower quartile shows the traffic at that moment
CONGESTION_SECONDS = 900  # the period for which the congestion of the whole network is measured
# The expected routes must explain this share of the moves between two sensors, for these to count
# as driving through. Fitted (neutral: 0).
LEAST_EXPECTED = 0.2
ROAD_MARGIN = 1.5  # the uncertainty of the time of the shortest road. Fitted (neutral: 1).
LONGEST_REST = 2.0 * HOUR  # beyond the usual time; a longer pause always ends the trip
GAP_WITHOUT_TIMES = 1800.0  # ends a trip where the log is too small to show any usual time
# Of the errands, at least this share turn back. So where no vehicle does, pauses are rests.
# Fitted (neutral: 0).
LEAST_TURNING = 0.5
# The shape of the places' gamma factors: an assumption that places differ by about 60%.
PLACE_SHAPE = 3.0
# The standard error of a flow, as a share of its trips that hang on how a pause was judged. The
# share that was misjudged is unknown: evenly spread from none to all, it deviates by this much.
MISJUDGED = 12**-0.5
PAUSE_ITERATIONS = 30  # of EM
