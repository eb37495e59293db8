"""The constants for traffic counts, each with its meaning. None was fitted to data."""

# Counts, and the share of the vehicles that have a tag. All are assumptions.
COUNT_ERROR = 0.02  # the relative standard error of a loop or a tube
SHARE_ERROR = 0.04  # the same for one count's ratio to the reads, since tags are not spread evenly
OUTLIER = 5  # a count that is more standard errors than this from the estimate is suspect
AGREEMENT = 3  # figures agree if they are within this many standard errors of each other
MOST_COUNTS = 0.75  # the counts confirm a tagged share if at least this share of them agree with it
ALL_TAGGED = 0.95, 1.1  # a tagged share within these limits is taken as 1
SHARE_TOLERANCE = 0.1  # counts contradict a given share if they differ by this much, beyond chance
OBSERVED_ERROR = 0.25  # a flow of tagged vehicles with a larger relative error is not `observed`
LEAST_READ_SHARE = 0.5  # cameras read more of the traffic; tag readers see less of it
LEAST_PLATE_SHARE = 0.6  # a camera that seems to read less more likely has a misread count
READERS_DIFFER = 1.5  # the factor by which the shares of sound tag readers may differ

# Moving routes towards given volumes.
PRIOR_ERROR = 0.5  # the assumed relative error of a flow that has no standard error
EXACT = 1e-9  # the variance of a volume that must be met, as a share of its own; a numerical guard
PASSES = 4  # after each, the routes that fell to zero stay there, and the others make up for them
