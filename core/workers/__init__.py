"""Worker processes that behave the same inside QGIS and in a plain Python.

Each worker holds one object, its handler, and the parent calls that object's methods through pipes.
Start with `crew.py`, which the solvers use, or `pool.py`, which shares out a list of calls.
`worker.py` is the parent's end of one worker, and `child.py` is the other end. Nothing here knows
about sensors or paths.
"""
