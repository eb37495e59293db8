"""The texts of the Processing toolbox, and the manual's page for each algorithm.

`ALGORITHMS` and `OUTPUTS` give a title and a help text, by algorithm id and by output name.
`NUMBERS` gives the titles of the summary's numbers. The labels and help texts of inputs and options
are in the core, because the command line uses them too.
"""

from __future__ import annotations

from ..core.common.language import later

GROUPS = {
    "prepare": later("1. Prepare data"),
    "plan": later("2. Plan sensors"),
    "estimate": later("3. Estimate flows"),
}

ALGORITHMS = {
    "importnetwork": (
        later("Import a network"),
        later(
            "Converts the files of GMNS, DTALite, AequilibraE, SUMO, MATSim, Visum, Emme, TNTP, "
            "OMX or OpenStreetMap to ordinary layers. The files may be compressed with gzip.\n"
            "Choose the network file as the road links. Add the paths or the OD table if you "
            "have them."
        ),
    ),
    "generatepaths": (
        later("Generate paths from an OD table"),
        later(
            "Finds a few likely paths for each origin-destination (OD) pair, and divides the "
            "pair's demand among them.\n"
            "The zones of the OD table can be node ids, or come from a point or polygon layer.\n"
            "If the road links are lines with no node ids, they are joined and cut at their "
            "junctions. The paths then refer to these pieces, which are in the output 'Links'."
        ),
    ),
    "observeall": (
        later("Observe all paths"),
        later(
            "Finds the fewest or cheapest sensors that identify every path. A path is "
            "identified if it passes a sensor and no other path passes exactly the same "
            "sensors. Its flow can then be read directly.\n"
            "Give the road links, and either paths or an OD table. Columns are recognised by "
            "their names, and the Log tab says which ones were used.\n"
            "The plan identifies only the listed paths, so these should include the routes that "
            "drivers really take."
        ),
    ),
    "planbudget": (
        later("Plan under a budget"),
        later(
            "Places a given number of sensors, or as many as a budget buys, where they best "
            "answer your question, such as for the most accurate OD matrix. A path is identified "
            "if it passes a sensor and no other path passes exactly the same sensors.\n"
            "Give the road links, and either paths or an OD table. Set a number of sensors or a "
            "budget in money, but not both.\n"
            "Few sensors do little for a fine OD matrix. Give sectors, to plan for the matrix "
            "between a few groups of zones, or use 'Plan a cordon'. To plan for a part of a large "
            "model, give an area under the advanced parameters."
        ),
    ),
    "plancordon": (
        later("Plan a cordon"),
        later(
            "Finds the fewest or cheapest sensors that every vehicle must pass as it enters or "
            "leaves an area. It needs the road links and a polygon, and no demand.\n"
            "With some slack, the cordon may run further out, where it often needs fewer sensors. "
            "The output 'Leaks' shows where a vehicle could cross unread, for example on a "
            "forbidden link."
        ),
    ),
    "evaluate": (
        later("Evaluate a layout"),
        later(
            "Shows which paths a given layout of sensors identifies, and how many of them would "
            "be lost if a sensor failed.\n"
            "Paths that pass exactly the same sensors form an ambiguous group. For each group, "
            "the result names a link where another sensor would split it, or says why there is "
            "none."
        ),
    ),
    "budgetcurve": (
        later("Budget curve"),
        later(
            "Makes a plan for each of several budgets, from no new sensors up to enough sensors "
            "for all paths. The curve shows how the identified paths and their flow grow with "
            "the number of sensors and the cost.\n"
            "The PathSight panel shows the plan of one point of the curve at a time. The output "
            "'Plans of the curve' holds all the plans, and its field 'point' tells them apart."
        ),
    ),
    "comparelayouts": (
        later("Compare layouts"),
        later(
            "Compares two or more layouts of sensors: their cost, the paths that they identify, "
            "and the forecast errors of the OD matrix and the link volumes.\n"
            "The output 'Changes' shows which sensors each other layout keeps, adds and drops, "
            "compared with the first layout."
        ),
    ),
    "comparemethods": (
        later("Compare methods"),
        later(
            "Runs every planning method on the same paths, and compares the results and the "
            "running times.\n"
            "Each method first plans to identify all paths. It then plans with 25%, 50% and 75% "
            "of the sensors that this needs. The time limit applies to each of these 32 runs "
            "separately."
        ),
    ),
    "contractorpack": (
        later("Make a contractor's pack"),
        later(
            "Writes what an installer needs into one folder: shapefiles, a list of the sites "
            "for a spreadsheet, a KML file for use on site, and a PDF with an overview and a "
            "page for each site.\n"
            "Only the road links and the layout are required. If you also give paths or an OD "
            "table, the pack includes the status of each path and link, and the report."
        ),
    ),
    "simulatereads": (
        later("Simulate reads"),
        later(
            "Simulates traffic and the reads that this layout would give, and then estimates "
            "the flows from those reads. As in a real survey, the simulated demand differs from "
            "the flows that you give, and some drivers take unlisted routes.\n"
            "The report compares the estimate with the simulated traffic. It gives the error "
            "with this layout and the error with no sensors."
        ),
    ),
    "matchreads": (
        later("Match reads"),
        later(
            "Turns a log of reads into trips between its sensors. It gives the site-to-site "
            "matrix, the trip chains, the travel times and each sensor's match rate.\n"
            "It needs only the log. Add the sensors as points to get a map, and counts to expand "
            "the matrix to all vehicles. Set an interval to get the results by period."
        ),
    ),
    "comparesurveys": (
        later("Compare two surveys"),
        later(
            "Gives the change in each OD flow and link volume between two surveys, and marks the "
            "differences that are beyond their errors.\n"
            "Choose the results of two estimates, or of two matched logs. The surveys should be "
            "of the same length, and have the same zones and road links."
        ),
    ),
    "estimateflows": (
        later("Estimate flows from reads"),
        later(
            "Estimates path flows, an OD matrix and link volumes from the sensors' reads. Trips "
            "on unlisted routes are counted too.\n"
            "It first corrects wrong sensor clocks and misread plates where the reads give "
            "enough evidence, and joins the reads into trips. The report says what was changed.\n"
            "The estimate is then checked against the reads, and a warning tells you if it "
            "fails. Unless the survey is very small or very large, some sensors are also hidden "
            "in turn, to measure how well the others predict their link volumes.\n"
            "The field 'basis' says whether a flow was observed or depends on the model. Leave "
            "the detection rate unset to have it learned from the reads. No output contains "
            "plates or other vehicle ids."
        ),
    ),
}

# `ui/manual` opens the URLs of this scheme.
MANUAL_SCHEME = "pathsight-manual"
# The page in `docs` that an algorithm's Help button opens, where it is not `algorithms`.
MANUAL_PAGES = {
    "importnetwork": "formats",
    "comparelayouts": "forecast",
    "comparemethods": "methods",
    "simulatereads": "flows",
    "estimateflows": "flows",
    "matchreads": "matching",
    "comparesurveys": "matching",
}


def help_url(algorithm: str) -> str:
    """Return the URL of the manual's page for the algorithm or example model with this id."""
    return f"{MANUAL_SCHEME}:docs/{MANUAL_PAGES.get(algorithm, 'algorithms')}.md"


OUTPUTS = {
    "sensors": (
        later("Sensors"),
        later("A point for each sensor, with its rank in the order of installation."),
    ),
    "link_status": (
        later("Link status"),
        later("Each link's flow, and the share of it that is on identified paths."),
    ),
    "zones": (
        later("Zones made"),
        later(
            "The zones that PathSight made, if it had to make any. With an area, these are the "
            "places where paths cross its outline. Others you can edit, and give as the zones of "
            "another run."
        ),
    ),
    "path_status": (
        later("Path status"),
        later(
            "Each path with its status: identified, ambiguous (another path passes the same "
            "sensors) or unseen (it passes no sensor)."
        ),
    ),
    "groups": (
        later("Ambiguous groups"),
        later(
            "Each group of paths that pass the same sensors, with a link where another sensor "
            "would split it, or the reason why there is none."
        ),
    ),
    "weak_pairs": (
        later("Pairs short of the redundancy"),
        later(
            "The pairs of paths that are told apart by fewer sensors than the redundancy requires."
        ),
    ),
    "paths": (later("Paths"), later("The paths with their flows and link sequences.")),
    "unreachable": (
        later("OD pairs with no path"),
        later(
            "The OD pairs that no road connects, that start and end in the same zone, or that name "
            "an unknown zone, with their demand."
        ),
    ),
    "links": (later("Links"), later("The links with their ids, nodes and directions.")),
    "nodes": (later("Nodes"), later("The nodes with their zone ids and centroid flags.")),
    "od": (later("OD table"), later("The demand, with one row for each OD pair.")),
    "curve": (
        later("Curve"),
        later(
            "The number of sensors, the cost, the identified paths and their share of the flow, "
            "for each budget."
        ),
    ),
    "curve_sensors": (
        later("Plans of the curve"),
        later("The sensors of the plan for each point of the curve."),
    ),
    "layouts": (later("Layouts compared"), later("Each layout's cost and forecast errors.")),
    "changes": (
        later("Changes"),
        later(
            "The sensors that each other layout keeps, adds and drops, compared with the first "
            "layout."
        ),
    ),
    "placements": (
        later("Placements"),
        later(
            "A line from each camera or count to the link on which it was placed, with the reason "
            "where that is in doubt."
        ),
    ),
    "comparison": (
        later("Comparison"),
        later("Each method's result and running time for each budget."),
    ),
    "stretches": (
        later("Stretches"),
        later("For each sensor, the road along which it would read the same traffic."),
    ),
    "leaks": (
        later("Leaks"),
        later("The links on which a vehicle can cross the outline of the area without being read."),
    ),
    "path_flows": (
        later("Path flows"),
        later("Each path's estimated flow, with its basis and its standard error."),
    ),
    "od_flows": (
        later("OD flows"),
        later(
            "Each OD pair's estimated flow, drawn as a straight line from origin to destination."
        ),
    ),
    "od_matrix": (later("OD matrix"), later("The OD flows as a square matrix.")),
    "link_flows": (
        later("Link volumes"),
        later("The estimated volume of each link and direction."),
    ),
    "unmatched": (
        later("Trips that fit no path"),
        later("The most common sequences of reads that fit no listed path."),
    ),
    "found_paths": (
        later("Unlisted routes found"),
        later(
            "The most likely routes of the most common trips that fit no listed path. You can "
            "add them to the paths."
        ),
    ),
    "sensor_health": (
        later("Sensor health"),
        later("Each sensor's number of reads, detection rate, state and clock error."),
    ),
    "site_matrix": (
        later("Site-to-site matrix"),
        later("The trips from each first sensor to each last one, as matched and as estimated."),
    ),
    "trip_chains": (
        later("Trip chains"),
        later("The sequences of sensors that read the trips. Rare ones are pooled."),
    ),
    "site_detail": (
        later("Site-to-site matrix by period and class"),
        later("The matched trips of each period and vehicle class."),
    ),
    "chain_detail": (
        later("Trip chains by period and class"),
        later("The trip chains of each period and vehicle class."),
    ),
    "travel_detail": (
        later("Travel times by class"),
        later("The travel times of each vehicle class."),
    ),
    "sensor_detail": (
        later("Match rates by period and class"),
        later("Each sensor's reads and match rate, by period and vehicle class."),
    ),
    "od_change": (
        later("Change in OD flows"),
        later("Each OD flow before and after, and whether it changed beyond its error."),
    ),
    "link_change": (
        later("Change in link volumes"),
        later("Each link volume before and after, and whether it changed beyond its error."),
    ),
    "outages": (
        later("Outages"),
        later("The periods in which a sensor read nothing although traffic passed it."),
    ),
    "travel_times": (
        later("Travel times"),
        later("The median and the 85th percentile of the travel time between successive sensors."),
    ),
    "od_by_period": (
        later("OD flows by period"),
        later("Each OD pair's estimated flow in each period. This output needs an interval."),
    ),
    "count_check": (
        later("Counts against the estimate"),
        later(
            "Each traffic count beside the estimated volume, with the GEH statistic of their "
            "difference. This output needs traffic counts."
        ),
    ),
    "zone_totals": (later("Zone totals"), later("The trips that start and end in each zone.")),
    "turn_flows": (
        later("Turning movements"),
        later("The estimated flow from each link into each next link, drawn at the junctions."),
    ),
    "link_by_period": (
        later("Link volumes by period"),
        later("The vehicles that pass each link in each period. This output needs an interval."),
    ),
    "od_by_class": (
        later("OD flows by class"),
        later("Each OD pair's flow for each vehicle class. The reads must have classes."),
    ),
    "link_by_class": (
        later("Link volumes by class"),
        later("Each link's volume for each vehicle class. The reads must have classes."),
    ),
    "select_od": (
        later("Select link: OD flows"),
        later("The origins and destinations of the trips that use the selected links."),
    ),
    "select_links": (
        later("Select link: volumes"),
        later("The trips that use the selected links, on every link of their routes."),
    ),
    "through_links": (
        later("Through traffic: volumes"),
        later("The trips that pass through the area, on every link of their routes."),
    ),
    "through_matrix": (
        later("Through traffic: entries and exits"),
        later("The trips that pass through the area, by where they enter it and leave it."),
    ),
    "workbook": (
        later("Workbook"),
        later("An Excel file with the key figures and a sheet for each main table."),
    ),
    "simulated_reads": (
        later("Simulated reads"),
        later("A row for each read of a simulated vehicle."),
    ),
    "visum_matrix": (
        later("OD matrix for Visum"),
        later("The OD flows as a Visum matrix file in the $O format."),
    ),
    "omx_matrix": (
        later("OD matrix as OMX"),
        later(
            "The OD flows as an Open Matrix (OMX) file. This output needs the Python package h5py."
        ),
    ),
    "report": (later("Report"), later("An HTML page that explains the result.")),
    "summary": (later("Summary"), later("The main numbers of the result, as a JSON file.")),
    "shapefiles": (
        later("Folder for styled shapefiles"),
        later(
            "A folder for all output tables: shapefiles for those with geometry, and CSV files "
            "for the others."
        ),
    ),
}

NUMBERS = {
    "sensors": later("Number of sensors"),
    "cost": later("Cost of the new sensors"),
    "paths": later("Number of distinct paths"),
    "identified": later("Identified paths"),
    "ambiguous": later("Ambiguous paths"),
    "unseen": later("Unseen paths"),
    "uncovered_pairs": later("Uncovered pairs"),
    "flow_share": later("Share of the flow identified"),
    "leaks": later("Number of leaks"),
    "lower_bound": later("Lower bound on the cost"),
    "optimal": later("Proven optimal"),
    "seconds": later("Seconds of solving"),
    "links": later("Number of links"),
    "od_pairs": later("Number of OD pairs"),
    "unreachable": later("Unreachable OD pairs"),
    "rows": later("Rows of the set cover"),
    "reduced_rows": later("Rows after reduction"),
    "trips": later("Trips read"),
    "unmatched_trips": later("Trips that fit no path"),
    "match_rate": later("Share of the reads matched"),
    "flow_before": later("Total flow before"),
    "flow_after": later("Total flow after"),
    "changed_pairs": later("OD pairs that changed beyond their errors"),
    "changed_links": later("Links that changed beyond their errors"),
    "total_flow": later("Total flow"),
    "detection_rate": later("Detection rate used"),
    "unlisted_share": later("Share of the traffic on unlisted routes"),
    "tagged_share": later("Share of vehicles with a tag"),
    "faulty_sensors": later("Sensors with a fault"),
    "mended_plates": later("Misread plates joined to their vehicles"),
    "holdout_error": later("Error in link volumes at hidden sensors"),
    "select_trips": later("Trips on the selected links"),
    "through_trips": later("Trips through the area"),
    "inbound_trips": later("Trips into the area"),
    "outbound_trips": later("Trips out of the area"),
    "internal_trips": later("Trips within the area"),
    "select_std_err": later("Standard error of the trips on the selected links"),
    "through_std_err": later("Standard error of the trips through the area"),
    "path_error": later("Error in path flows"),
    "od_error": later("Error in OD flows"),
    "link_error": later("Error in link volumes"),
    "prior_error": later("Error in OD flows with no sensors"),
}
