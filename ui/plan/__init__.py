"""The panel's page for a plan, which the user can inspect, edit on the map and hand over.

Start with `page.py`. Each plan is a `PlanSession` (`session.py`).
"""
