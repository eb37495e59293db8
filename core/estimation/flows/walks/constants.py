"""The constants that make every legal move of the Markov chain possible.

Each is a small prior count, which matters only where no listed or sampled route goes.
"""

# The trips on each legal turn, if there were as many trips as links. It is also the share of the
# starts and stops that is spread evenly over the nodes of the zones.
SMOOTHING = 0.02
ELSEWHERE = 1e-3  # the share of the starts and stops at nodes that are in no zone
