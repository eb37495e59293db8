"""The texts of the Processing toolbox, and the manual's page for each algorithm.

`ALGORITHMS` gives a title and a help text, by algorithm id. The labels and help texts of inputs,
options and outputs are in the core, because the command line and the manual use them too.
"""

from __future__ import annotations

from ..core.common.language import later

GROUPS = {
    "prepare": later("1. Prepare data"),
    "plan": later("2. Plan sensors"),
    "estimate": later("3. Estimate flows"),
}

ALGORITHMS = {
    "checkinputs": (
        later("Check inputs"),
        later(
            "Reads any of the inputs, and shows which column was taken for what, and why. It makes "
            "no plan or estimate, so it is quick.\n"
            "The report shows the rows that were left out, the reads by sensor and hour, the "
            "counts beside the reads, and where each sensor and count was placed.\n"
            "You can then correct a column in the PathSight panel, and go on from there."
        ),
    ),
    "runstudy": (
        later("Run a study"),
        later(
            "Repeats a run from its record run.json, or runs a study of several steps.\n"
            "Only the steps whose inputs or options have changed run again, and a plan keeps its "
            "layout. The plans, surveys and comparisons then open in the PathSight panel."
        ),
    ),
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
            "budget in money, but not both. A budget needs the prices of a camera and a site. With "
            "survey days, the cameras are moved each night.\n"
            "Few sensors do little for a fine OD matrix. Give sectors, to plan for the matrix "
            "between a few groups of zones, or use 'Plan a cordon'. Sectors, an area of a large "
            "model and corridors for journey times are under the advanced parameters."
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
            "for all paths, or to your limit. It asks the same question as 'Plan under a budget'. "
            "The curve shows how the errors of the OD matrix and the link volumes fall with the "
            "cost.\nThe PathSight panel shows the plan of one point of the curve at a time. The "
            "output 'Plans of the curve' holds all the plans, and its field 'point' tells them "
            "apart."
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
# The page in `docs` that an algorithm's Help button opens, where it is not `plan`.
MANUAL_PAGES = {
    "checkinputs": "inputs",
    "importnetwork": "formats",
    "contractorpack": "hand-over",
    "estimateflows": "process",
    "matchreads": "process",
    "comparesurveys": "check",
    "runstudy": "studies",
}


def help_url(algorithm: str) -> str:
    """Return the URL of the manual's page for the algorithm or example model with this id."""
    return f"{MANUAL_SCHEME}:docs/{MANUAL_PAGES.get(algorithm, 'plan')}.md"
