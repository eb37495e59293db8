"""The outputs that are files, and not tables."""

from __future__ import annotations

from ..common.language import later
from .declaration import FileSpec

WITH_LAYERS = (
    "plan",
    "evaluate",
    "curve",
    "cordon",
    "layouts",
    "estimate",
    "match",
    "change",
    "simulate",
)

RESULTS = FileSpec(
    name="",
    parameter="RESULTS",
    label=later("Results folder"),
    meaning=later(
        "A folder for everything, as the command line writes it: the tables in pathsight.gpkg, "
        "the report, the other files and the record."
    ),
    kinds="",
    jobs=(*WITH_LAYERS, "compare", "paths", "import", "check"),
)
RUN_RECORD = FileSpec(
    name="run.json",
    parameter="RECORD",
    label=later("Record of the run"),
    meaning=later(
        "The inputs and the options, from which the run can be repeated. If it is not set, it "
        "goes into the folder of the other outputs."
    ),
    kinds=later("JSON files (*.json)"),
    jobs=RESULTS.jobs,
)
REPORT = FileSpec(
    name="report.html",
    parameter="REPORT",
    label=later("Report"),
    meaning=later("An HTML page that explains the result."),
    kinds=later("HTML files (*.html)"),
    jobs=(*WITH_LAYERS, "compare", "check"),
)
SUMMARY = FileSpec(
    name="summary.json",
    parameter="SUMMARY",
    label=later("Summary"),
    meaning=later("The main figures and the warnings, as a JSON file."),
    kinds=later("JSON files (*.json)"),
    jobs=(*WITH_LAYERS, "compare", "paths", "import", "check"),
)
SHAPEFILES = FileSpec(
    name="",
    parameter="SHAPEFILES",
    label=later("Folder for styled shapefiles"),
    meaning=later(
        "A folder for all tables: shapefiles for those with geometry, and CSV files for the others."
    ),
    kinds="",
    jobs=WITH_LAYERS,
)
VISUM_MATRIX = FileSpec(
    name="od_matrix.mtx",
    parameter="VISUM_MATRIX",
    label=later("OD matrix for Visum"),
    meaning=later(
        "The OD flows of the whole survey, in Visum's format $O. Zones that have no number get "
        "one, and are named in comments."
    ),
    kinds=later("Visum matrices (*.mtx)"),
    jobs=("estimate",),
)
OMX_MATRIX = FileSpec(
    name="od_matrix.omx",
    parameter="OMX_MATRIX",
    label=later("OD matrix as OMX"),
    meaning=later(
        "An Open Matrix file with the matrix `estimate` and the lookup `zone`. It needs the "
        "Python package h5py."
    ),
    kinds=later("OMX files (*.omx)"),
    jobs=("estimate",),
)
PERIOD_OMX = FileSpec(
    name="matrices.omx",
    parameter="PERIOD_OMX",
    label=later("Matrices of the mean day as OMX"),
    meaning=later(
        "With named periods: a matrix such as `AM_car` for each period and class, and the lookup "
        "`zone`. It needs the Python package h5py."
    ),
    kinds=later("OMX files (*.omx)"),
    jobs=("estimate", "match"),
)
MATRIX_FOLDER = FileSpec(
    name="matrices",
    parameter="MATRIX_FOLDER",
    label=later("Folder for the matrices of the mean day"),
    meaning=later(
        "With named periods: each matrix as text for Visum, Vissim, Emme, SATURN, TUBA and "
        "Aimsun, and an estimate's routes for SUMO."
    ),
    kinds="",
    jobs=("estimate", "match"),
)
WORKBOOK = FileSpec(
    name="results.xlsx",
    parameter="WORKBOOK",
    label=later("Workbook"),
    meaning=later(
        "An Excel file with the key figures, and a sheet for each main table of up to a "
        "million cells."
    ),
    kinds=later("Excel workbooks (*.xlsx)"),
    jobs=("estimate", "match"),
)

FILES = (
    RESULTS,
    REPORT,
    SUMMARY,
    SHAPEFILES,
    VISUM_MATRIX,
    OMX_MATRIX,
    WORKBOOK,
    PERIOD_OMX,
    MATRIX_FOLDER,
    RUN_RECORD,
)
