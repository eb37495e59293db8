"""The constants that several tests of a sensor share. `alarms.py` has their thresholds."""

ENOUGH = 30  # vehicles to learn a share from
WEAKER = 0.7  # by definition, a weak sensor reads less than this share of what the median one does
RARE = 0.03  # a pass is certain if at most this share of such trips is expected to go another way
