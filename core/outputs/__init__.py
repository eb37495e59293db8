"""The declarations of everything that a job writes: tables, their fields, files and figures.

Each is declared once, with its label, meaning, unit and style. The jobs, the workbook, the
Processing outputs, the layer groups and the manual's page of outputs all read `registry.py`.
`declaration.py` defines the records, and `core/results` builds the tables.
"""
