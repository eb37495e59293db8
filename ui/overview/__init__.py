"""The panel's part for runs that are only summed up: a cordon, or a comparison of two surveys.

A cordon is not edited on the map, because it leaks as soon as one sensor is taken away. The user
forbids a link or changes the slack instead, and runs it again.
"""
