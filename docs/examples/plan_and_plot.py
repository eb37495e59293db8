"""Plan 40 cameras for the sample town, simulate their survey, and plot the link volumes.

It needs matplotlib, and writes `link_volumes.png` into the current folder.
"""

from pathlib import Path

import geopandas
import pandas

import pathsight

town = Path(pathsight.__file__).parent / "resources" / "sample"
links = geopandas.read_file(town / "links.geojson")
od = pandas.read_csv(town / "od.csv")

plan = pathsight.plan(links, od=od, max_sensors=40, objective="error", target="od", time_limit=3)
before = plan.summary["prior_error"]
after = plan.summary["od_error"]
print(f"The OD error should fall from {before:.0%} to {after:.0%}.")

# A real survey would give the reads.
reads = pathsight.simulate(links, od=od, sensors=plan.sensors, detection_rate=0.9).simulated_reads
flows = pathsight.estimate(links, od=od, sensors=plan.sensors, reads=reads, validate="off")

volumes = flows.link_flows
busiest = volumes.loc[volumes["estimate"].idxmax(), "link_id"]
selected = flows.select_link(busiest).select_links

widest = volumes["estimate"].max()
axes = volumes.plot(
    color="silver", linewidth=0.5 + 8 * volumes["estimate"] / widest, figsize=(8, 8)
)
selected.plot(ax=axes, color="tab:red", linewidth=8 * selected["estimate"] / widest)
plan.sensors.plot(ax=axes, color="black", markersize=15, zorder=3)
axes.set_title(f"Link volumes, the camera sites, and in red the trips over link {busiest}")
axes.set_axis_off()
axes.figure.savefig("link_volumes.png", bbox_inches="tight")
