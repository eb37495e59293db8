"""Read tables of sensors and counts, and place each row on a link and a direction.

Start with `read_layout` in `sensor_tables.py`. `facing.py` reads the direction columns of such a
table, and `compass.py` understands compass directions such as NB or Northbound.
"""
