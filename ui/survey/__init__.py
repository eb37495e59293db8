"""The panel's page for a survey: an estimate of flows, or reads that were only matched.

Start with `page.py`, and then `session.py`. A *view* (`views.py`) shows some of the run's own
layers. A *question* (`questions.py`) is asked with the `tools.py`, about one link, zone, junction
or area, and the core answers it from the estimate. `layers.py` puts either on the map, and
`periods.py` sets QGIS's temporal controller.
"""
