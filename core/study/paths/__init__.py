"""Where the paths of a study come from: generated, sampled, and cut to an area."""
