"""The panel's page for a plan, which the user can inspect, edit on the map and hand over.

Start with `page.py`. Each plan is a `PlanSession` (`session.py`), and a cordon, which has no paths
and is not edited, has a simpler page of its own (`cordon.py`).
"""
