"""The Processing provider: QGIS layers to core tables, and back."""
