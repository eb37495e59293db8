"""The constants with which a log is matched without a network. All are assumptions."""

# Finding the cameras.
MOST_SENSORS = 5000  # a limit of size: several matrices have a cell for each pair of sensors
MOST_DIRECTIONS = 16  # the points of the compass
READS_PER_CAMERA = 30  # a column of cameras repeats each id at least so often, and plates do not

# Usual moves.
SLOWEST_DRIVE = 1.5  # times the commonest time of a move: nearly all who do not stop are quicker
PEAK = 2.0  # the drives of a pair must be so many times the moves that took a while longer
NEARLY_ALL = 0.9  # of the drives; the time within which they lie is a long drive in this survey
CLOCK_SCATTER = 0.03  # of a time of hours; the quartiles of real driving lie further apart

# Expanding the matrix by counts.
LEAST_READ_SHARE = 0.5  # cameras read more of the traffic; tag readers see less of it
