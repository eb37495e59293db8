"""The constants of the forecast and of the objective `error`, each with its meaning and origin.

There are three kinds. An *assumption* stands in for a fact about the traffic that the user has not
given. A *size limit* bounds time or memory. A *numerical guard* keeps a calculation well defined.
"Checked" marks an assumption whose size was compared with the real trips of the field trials.
"""

# The simulated survey (accuracy.py)

# The chance that a sensor reads a passing vehicle. Assumption; `--detection-rate` replaces it.
DEFAULT_DETECTION_RATE = 0.9
# The surveys that are simulated for one forecast, unless the study is large. Size limit; `--draws`
# replaces it.
DEFAULT_DRAWS = 3
# The trips simulated for each OD pair where the paths have no flows, or only shares. Assumption.
TRIPS_PER_PAIR = 20
# Flows are taken for shares unless they add up to more than one trip for so many OD pairs, and to
# more than so many trips. Assumptions.
PAIRS_PER_TRIP, MIN_TRIPS = 10, 10
# The most trips that are simulated. Size limit: more take longer and hardly change the errors.
MAX_TRIPS = 150_000
# But whole trips blur a matrix with few trips in each OD pair. So there may be this many trips for
# each pair, up to a second limit. Size limits.
ENOUGH_TRIPS_PER_PAIR, MAX_TRIPS_IF_MANY_PAIRS = 10, 1_000_000
# A study is large if all its paths together have more than MAX_PATH_LINKS links, or if its open
# arcs times its zones are more than MAX_ARCS_BY_ZONES. Size limits: beyond them, the estimator
# takes over ten seconds. A curve gets one forecast for each time that its paths fit into
# MAX_PATH_LINKS, and one more.
MAX_PATH_LINKS, MAX_ARCS_BY_ZONES = 5_000_000, 10_000_000
# The fewest forecasts on a curve that has at least so many points. It overrides the limit above.
MIN_CURVE_FORECASTS = 4

# The quick estimate of a large study (quick_reads.py, quick_estimate.py)

# A path may lack as many reads at its two ends as have this chance, up to a limit. Size limits.
RARE_END_MISSES, MOST_END_MISSES = 0.005, 4
# The 64-bit words of a Bloom filter. Size limit: a signature of 15 sensors then seems to hold one
# in 500 of the other sensors.
FILTER_WORDS = 4
# The pairs of a sequence and a signature that are compared at once. It changes no result.
CANDIDATES_AT_ONCE = 1_000_000
# A zone and a sensor with less than this share of each other's end reads are left out. Size limit.
LEAST_ZONE_SHARE = 0.003
# A sequence of n reads that no other walk has counts as this number of walks, to the power n.
# Assumption, checked against the full estimator.
SAME_STEP = 0.5
# The highest detection rate. Numerical guard: a missed read stays possible.
MOST_RATE = 1 - 1e-6
# The times that the trips are weighted anew, and the steps of EM after each. Size limits.
QUICK_ROUNDS, QUICK_STEPS = 2, 5

# The simulated traffic (traffic.py, drift.py)

# The error of the prior OD matrix, as the sum of absolute errors over the total. Assumption;
# `--drift` replaces it.
DEFAULT_DRIFT = 0.35
# Each OD pair's flow gets a lognormal factor. Its sigma is found by bisection between 0 and
# MAX_SIGMA, in so many steps. Numerical guards: the last interval is about 3e-6 wide.
MAX_SIGMA, BISECTION_STEPS = 3.0, 20
# Each path's weight within its OD pair gets a lognormal factor too. Its sigma is that of the OD
# pairs, but at most this multiple of the drift. Assumption.
PATH_SIGMA_PER_DRIFT = 1.3
# The routes that are sampled for each trip that leaves the listed paths, and the fewest and the
# most in all. Sampled routes that equal a listed path are then dropped. Size limits.
ROUTES_PER_STRAY_TRIP = 3
MIN_STRAY_ROUTES = 2000
MAX_STRAY_ROUTES = 30_000
# The most in a large study, whose many small OD pairs each need a route. Size limit.
MAX_STRAY_ROUTES_IF_LARGE = 200_000
# Where the paths are a sample of trips, this share of the drawn routes is joined from pieces of
# them. Assumption, checked on one trial: less overstates the link error, and more understates the
# OD error.
SPLICED_SHARE = 0.25

# The routes beyond the listed paths (other_routes.py)

# The sigma of each driver's own lognormal factors on the link costs, in a forecast. Assumption,
# checked. The estimator expects 0.3.
DRIVER_SIGMA = 0.5
# The sigmas of the lognormal factors that all drivers share: on the link costs, and on how many of
# a zone's trips start or end at each of its nodes. Most trips of a real zone use a few nodes, such
# as a car park or the main road into town. Assumptions, chosen on the simulated cities.
FORECAST_HABITS = 0.45, 2.0
# The same in the routes on which a plan is made. They are milder, since the plan would otherwise
# watch the few nodes that happen to be drawn. Assumptions.
PLANNING_HABITS = 0.4, 0.4
# The weight that is spread evenly over a zone's nodes, where the ends of its listed paths have a
# weight of 1. Assumption.
EVEN_NODE_WEIGHT = 0.15
# A zone's nodes are repeated about so often on average, to draw them by weight. Size limit.
NODE_REPEATS = 10
# A drawn route carries at most so many times its share of the drawn routes. Numerical guard: a few
# rare routes would otherwise carry all the trips that leave the listed paths.
MOST_WEIGHT = 10
# In a large study, the routes from one zone share one tree of shortest paths. If it has few zones,
# there are about so many trees in all. Size limit.
FEWEST_TREES = 500

# The share of trips on unlisted routes (stray.py, trip_samples.py)

# The share where the paths give no evidence of it. Assumption; `--stray` replaces it.
DEFAULT_STRAY_SHARE = 0.15
# But it is at most this multiple of the share of the route prior's sample that is unlisted.
# Assumption: where the paths hold nearly every plausible route, few drivers can leave them.
STRAY_PER_SAMPLED = 2
# A large study has no such sample, so this many origins are drawn, with so many routes from each.
# Size limits.
STRAY_ORIGINS, ROUTES_PER_ORIGIN = 100, 20
# The upper limit of an estimated share, so that the listed paths keep some traffic. Assumption.
MAX_STRAY_SHARE = 0.95
# The next five recognise a path table as a sample of trips; all are assumptions. A flow counts as a
# whole multiple of the smallest flow if it is within both of these tolerances. The absolute one is
# in units of the smallest flow.
RELATIVE_TOLERANCE, ABSOLUTE_TOLERANCE = 0.01, 0.1
# In a sample, at least this share of the flows are such multiples.
MIN_MULTIPLES_SHARE = 0.95
# In a sample, at least this share of the paths have one trip. Rounded model flows have fewer.
MIN_SINGLETON_SHARE = 0.2
# And at least so many do, since a few round flows are multiples of the smallest by chance.
MIN_SINGLETONS = 20

# The problem of the objective `error` (error_problem.py)

# How much the link volumes count beside the OD matrix. Assumption, checked on the simulated cities;
# `--link-weight` replaces it.
DEFAULT_LINK_WEIGHT = 0.4
# Paths that were generated on streets are no more likely than the other plausible routes. So only
# this share of their trips counts as known by its signature, and the rest by its first and last
# read. Assumption, chosen on the simulated cities.
STREET_PATH_SHARE = 0.01
# The trips whose routes stand for the link volumes. Size limit.
LINK_TRIPS = 8000
# Nobody knows the habits that all drivers share. So the unlisted routes are drawn in this many
# parts, each with other habits. Size limit.
HABIT_DRAWS = 8
# The zones with no demand are together expected to have at most this share of the prior's trips.
# Assumption.
MOST_EMPTY_SHARE = 0.2
# The routes that are sampled: so many for each open arc, up to the maximum. Size limits.
PLANNING_ROUTES_PER_ARC, MAX_PLANNING_ROUTES = 100, 20_000
# The least share of the trips that stays on the listed paths, and the least share of a flow's
# variance that counts leave. Numerical guards: no weight falls to 0.
MIN_LISTED_SHARE = MIN_VARIANCE_SHARE = 1e-3
# The trips whose two ends are followed to their first and last reads: so many for each site that
# a route passes, up to the maximum. Size limits.
END_TRIPS_PER_SITE, MAX_END_TRIPS = 150, 60_000
# In a sample of trips, the listed paths are at least this share of those trips. Assumption: they
# show how real trips start and end, even if few later trips take the whole of the same path.
MIN_SAMPLE_SHARE = 0.5
# A trip end is missed with the chance of a missed read to this power. The estimate knows how often
# reads are missed, but not where drivers go, so doubt from a miss costs less than doubt from a gap
# between sensors. Assumption, checked: with 1, plans of 120 sensors were up to 3 points worse.
MISS_POWER = 1.5
# The rows of a dense matrix product that are held at once. Size limit; it changes no result.
ROWS_AT_ONCE = 5000

# Moved cameras (next_day.py)

# A trip's weight on the next day falls with its unresolved share to this power. Assumption, chosen
# on the field trials.
NEED_POWER = 3
# The least factor that one day puts on a weight. Numerical guard: no weight falls to 0.
LEAST_NEED = 1e-4
