"""`pathsight:matchreads` turns a log into trips between its sensors, with no network."""

from __future__ import annotations

from ...parameters import LINES, POINTS, OutputTable
from ..estimate_flows import EstimateFlows
from ..multi_input import MultiInputAlgorithm


class MatchReads(MultiInputAlgorithm):
    ID, JOB, GROUP = "matchreads", "match", "estimate"
    ROLE, MORE = EstimateFlows.ROLE, EstimateFlows.MORE
    SHOWN = ("reads", "sensors", "counts", "interval", "classes", "start", "end")
    TABLES = {
        "SITE_MATRIX": OutputTable("site_matrix", True, LINES),
        "TRIP_CHAINS": OutputTable("trip_chains", True),
        "TRAVEL_TIMES": OutputTable("travel_times", True, LINES),
        "SENSOR_HEALTH": OutputTable("sensor_health", True, POINTS),
        "OUTAGES": OutputTable("outages"),
        "SITE_DETAIL": OutputTable("site_detail", True),
        "CHAIN_DETAIL": OutputTable("chain_detail"),
        "TRAVEL_DETAIL": OutputTable("travel_detail"),
        "SENSOR_DETAIL": OutputTable("sensor_detail"),
    }
    FILES = (*MultiInputAlgorithm.FILES, "WORKBOOK")
    NUMBERS = ("sensors", "trips", "match_rate", "total_flow", "faulty_sensors", "mended_plates")
    after_input = EstimateFlows.after_input
