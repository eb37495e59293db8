"""The numbers of a run's summary."""

from __future__ import annotations

from ..common.language import later
from .declaration import SHARE, Figure

LAYOUT = ("plan", "evaluate", "curve")
SEARCH = ("plan", "curve", "cordon")
FORECAST = (*LAYOUT, "layouts", "simulate")
ESTIMATE = ("estimate",)
SURVEY = ("estimate", "match")
CHANGE = ("change",)

OF_PLANS = (
    Figure(
        "sensors",
        later("Sensors"),
        (*LAYOUT, "cordon", "compare", "pack", "match"),
        in_workbook=True,
        parameter="SENSOR_COUNT",
    ),
    Figure("existing", later("Existing sensors")),
    Figure("cost", later("Cost of the new sensors"), (*LAYOUT, "cordon")),
    Figure(
        "paths",
        later("Distinct paths"),
        (*FORECAST, "compare", "paths", "import", "estimate"),
        parameter="PATH_COUNT",
    ),
    Figure("identified", later("Identified paths"), LAYOUT),
    Figure("ambiguous", later("Ambiguous paths"), LAYOUT),
    Figure("unseen", later("Unseen paths"), LAYOUT),
    Figure("uncovered_pairs", later("Pairs of paths that are not told apart"), LAYOUT),
    Figure("flow_share", later("Share of the flow identified"), LAYOUT, SHARE),
    Figure("fitted_flow_share", later("The same in the sample that was planned on"), unit=SHARE),
    Figure("matrix_pairs", later("OD pairs that need paths")),
    Figure("sampled_pairs", later("OD pairs in the sample")),
    Figure("sample_threshold", later("Trips from which an OD pair is always in the sample")),
    Figure("short_sites", later("Sensors on short stretches")),
    Figure("short_before", later("The same before they were avoided")),
    Figure("short_loss", later("Share of the objective lost by avoiding them"), unit=SHARE),
    Figure("outline_sensors", later("Sensors that a cordon needs with no slack")),
    Figure("crossed_twice", later("Links that cross a cordon's outline twice")),
    Figure("leaks", later("Open crossings of a cordon"), ("cordon",)),
    Figure("lower_bound", later("Lower bound on the cost"), SEARCH),
    Figure("objective_bound", later("Bound on the objective under a budget")),
    Figure("optimal", later("Proven optimal"), SEARCH, is_yes_or_no=True),
    Figure("seconds", later("Seconds of solving"), (*SEARCH, "compare")),
    Figure("od_error", later("Error in OD flows"), FORECAST, SHARE),
    Figure("link_error", later("Error in link volumes"), FORECAST, SHARE),
    Figure("path_error", later("Error in path flows"), ("simulate",), SHARE),
    Figure("prior_error", later("Error in OD flows with no sensors"), FORECAST, SHARE),
    Figure("prior_link_error", later("Error in link volumes with no sensors"), unit=SHARE),
    Figure("stray", later("Share of the simulated trips on unlisted routes"), unit=SHARE),
    Figure("best", later("Layout with the least OD error")),
    Figure("links", later("Number of links"), ("import",), parameter="LINK_COUNT"),
    Figure("od_pairs", later("Number of OD pairs"), ("paths", "import")),
    Figure("unreachable", later("Unreachable OD pairs"), ("paths",), parameter="UNREACHABLE_COUNT"),
    Figure("rows", later("Paths and pairs of paths to tell apart"), ("compare",)),
    Figure("reduced_rows", later("The same without those that others imply"), ("compare",)),
)
OF_SURVEYS = (
    Figure("reads", later("Reads"), in_workbook=True),
    Figure("kept_reads", later("Reads in the trips")),
    Figure("double_reads", later("Repeated reads that were merged")),
    Figure("reordered_reads", later("Reads that were put in another order")),
    Figure("off_layout_reads", later("Reads at no sensor of the layout")),
    Figure("no_plate_reads", later("Reads with no plate")),
    Figure("no_time_reads", later("Reads with no valid time")),
    Figure("not_working_reads", later("Reads outside their sensor's working periods")),
    Figure("other_class_reads", later("Reads of classes that were not kept")),
    Figure("outside_period_reads", later("Reads of trips outside the period")),
    Figure("outside_period", later("Trips outside the period")),
    Figure("matched_trips", later("Trips with several reads")),
    Figure("observed", later("Paths with the basis observed")),
    Figure("split", later("Paths with the basis split")),
    Figure("prior", later("Paths with the basis prior")),
    Figure("trips", later("Trips read"), (*SURVEY, "simulate"), in_workbook=True),
    Figure("unmatched_trips", later("Trips that fit no path"), ESTIMATE),
    Figure(
        "total_flow", later("Trips estimated"), (*SURVEY, "simulate", "paths"), in_workbook=True
    ),
    Figure("select_trips", later("Trips on the selected links"), ESTIMATE, in_workbook=True),
    Figure(
        "select_std_err",
        later("Standard error of the trips on the selected links"),
        ESTIMATE,
        in_workbook=True,
    ),
    Figure("through_trips", later("Trips through the area"), ESTIMATE, in_workbook=True),
    Figure(
        "through_std_err",
        later("Standard error of the trips through the area"),
        ESTIMATE,
        in_workbook=True,
    ),
    Figure("inbound_trips", later("Trips into the area"), ESTIMATE, in_workbook=True),
    Figure("outbound_trips", later("Trips out of the area"), ESTIMATE, in_workbook=True),
    Figure("internal_trips", later("Trips within the area"), ESTIMATE, in_workbook=True),
    Figure("detection_rate", later("Detection rate"), ESTIMATE, SHARE, in_workbook=True),
    Figure("learned_rate", later("Detection rate that the reads show"), unit=SHARE),
    Figure(
        "tagged_share", later("Share of vehicles with a tag"), ESTIMATE, SHARE, in_workbook=True
    ),
    Figure(
        "unlisted_share",
        later("Share of the trips on unlisted routes"),
        ESTIMATE,
        SHARE,
        in_workbook=True,
    ),
    Figure("match_rate", later("Share of the reads matched"), ("match",), SHARE, in_workbook=True),
    Figure(
        "holdout_error",
        later("Error in link volumes at hidden sensors"),
        ESTIMATE,
        SHARE,
        in_workbook=True,
    ),
    Figure(
        "plain_holdout_error",
        later("The same error for the scaled prior"),
        unit=SHARE,
        in_workbook=True,
    ),
    Figure("faulty_sensors", later("Sensors with a fault"), SURVEY),
    Figure("wrong_clocks", later("Wrong clocks")),
    Figure("mended_plates", later("Misread plates joined to their vehicles"), SURVEY),
    Figure("misreads", later("Other misread plates")),
    Figure("stops", later("Pauses that ended a trip")),
    Figure("rests", later("Pauses within a trip")),
    Figure("by_chance", later("The matches may be chance"), is_yes_or_no=True),
    Figure("plain_count", later("The plain count replaced the estimate"), is_yes_or_no=True),
    Figure("inputs", later("Inputs that were checked")),
    Figure("unread_inputs", later("Inputs that cannot be read"), ("check",)),
    Figure("doubts", later("Columns in doubt"), ("check",)),
    Figure("period", later("Start of the period of an answer")),
    Figure("vehicle_class", later("Vehicle class of an answer")),
    Figure("compared", later("What was compared")),
    Figure("hours_before", later("Hours of the earlier survey")),
    Figure("hours_after", later("Hours of the later survey")),
    Figure("flow_before", later("Total flow before"), CHANGE),
    Figure("flow_after", later("Total flow after"), CHANGE),
    Figure("changed_pairs", later("OD pairs that changed beyond their errors"), CHANGE),
    Figure("changed_links", later("Links that changed beyond their errors"), CHANGE),
)
