"""Recognise the columns of an input table by their usual names.

`COLUMNS` lists the columns that PathSight looks for, each under the option by which a user can name
it instead. A list of usual names is one string, with the names separated by spaces and the most
likely name first. Names are compared without case, spaces or punctuation. `Reading` finds the
columns during a run, and logs each choice.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from ..common.errors import InputError
from ..common.language import later, tr
from ..common.progress import Progress, some
from ..common.settings import flag
from .table import Table, as_text
from .times import is_number, is_time
from .understood import LEFT_OUT, ColumnChoice


class Column(NamedTuple):
    """A column that PathSight looks for: its kind of table, its option's label and its names.

    `usual` lists the names, most likely first, in the form that `normalise_name` returns.
    """

    table: str
    label: str
    usual: str


# The labels that mark a row or a column of totals.
TOTALS = ("total", "totals", "sum", "grandtotal", "summe")
LINK = "linkid linkno edgeid link edge arcid arc segmentid strnr"
TAIL = (
    "fromnode fromnodeid fromnodeno anode nodea initnode startnode fromid from source tail u a "
    "inode nodei fnode vonknotnr jteidbeg"
)
HEAD = (
    "tonode tonodeid tonodeno bnode nodeb termnode endnode toid to target head v b "
    "jnode nodej tnode nachknotnr jteidend"
)
ORIGIN = (
    "origin ozoneid originid origzoneno originzone fromzone fromzoneid ozone orig qbeznr o from "
    "fromzoneno vonbeznr fromtaz startvid"
)
DEST = (
    "destination dest dzoneid destinationid destid destzoneno destinationzone destzone tozone "
    "tozoneid dzone zbeznr d to tozoneno nachbeznr totaz endvid"
)
# The columns of census tables of commuting: LODES in the United States, and the British census.
HOME_ZONE = "hgeocode areaofresidence areaofusualresidence geocode1"
WORK_ZONE = "wgeocode areaofworkplace geocode2"
COMMUTERS = "s000 allcategoriesmethodoftraveltowork"
CENSUS_ZONE = "geoid geoid20 geoid10 geocode"
LONGITUDE = "lon longitude lng long wgs84longitude längengrad"
LATITUDE = "lat latitude wgs84latitude breitengrad"
SENSOR_NAMES = "sensorid sensor cameraid camera"
SITE_NAMES = "siteid site readerid readeridentifier reader stationid station detectorid detector"
TRAVEL_DIRECTION = (
    "direction dir heading bound traveldirection directionoftravel richtung sens 方向"
)
CLASS = (
    "vehicleclass vehclass class vehicletype vehtype vtype vehiclecategory classification category "
    "fahrzeugklasse fahrzeugart voertuigcategorie classe clase 车型 车辆类型 車種 차종"
)
LINK_SEQUENCES = (
    "links linksequence linkids linkseq linklist routeset edges arcs pathlinks cpath legroutelinks"
)
NODE_SEQUENCES = "nodes nodesequence nodeids nodeseq nodelist pathnodes"
SEQUENCES = f"{LINK_SEQUENCES} {NODE_SEQUENCES}"
SHAPEFILE_NAME_LENGTH = 10  # A shapefile cuts the name of a column to this many characters.
UNCLEAR_CUT_NAMES = ("freeflow",)  # This is what remains of both free_flow_time and its speed.

COLUMNS = {
    "link_id_field": Column("links", later("Link id"), f"{LINK} wvkid cleabs id no nr osmid fid"),
    "from_field": Column("links", later("From node"), TAIL),
    "to_field": Column("links", later("To node"), HEAD),
    "direction_field": Column(
        "links",
        later("Direction or one-way flag"),
        "direction dir oneway twoway bidirectional directed dirflag dirtravel trafdir "
        "directionality rijrichtng ajosuunta sens sensdecirculation",
    ),
    "connector_field": Column(
        "links", later("Centroid connector flag"), "connector isconnector centroidconnector"
    ),
    "geometry_field": Column("links", later("Geometry as WKT"), "wkt geometry geom wktpoly shape"),
    "time_field": Column(
        "links",
        later("Travel time or other routing cost"),
        "time traveltime freeflowtime fftt vdffftt vdffftt1 t0prt minutes",
    ),
    "speed_field": Column("links", later("Speed"), "speed"),
    "length_field": Column("links", later("Length"), "length distance lengthm len dist"),
    "modes_field": Column("links", later("Allowed modes"), "modes alloweduses"),
    "name_field": Column(
        "links",
        later("Street name"),
        "name streetname street stname fullname roadname nameab names strname strasse nom "
        "sttnaam nomcollaboratifgauche nom1g",
    ),
    "cost_field": Column("links", later("Cost of a sensor"), "sensorcost"),
    "existing_field": Column("links", later("Links that have a sensor"), ""),
    "forbid_field": Column("links", later("Links that take no sensor"), ""),
    "path_id_field": Column(
        "paths",
        later("Path id"),
        "pathid pathno routeid uniquerouteid agentid pathindex tripid id path route",
    ),
    "links_field": Column(
        "paths",
        later("Link sequence"),
        f"{LINK_SEQUENCES} {LINK} route path",
    ),
    "nodes_field": Column(
        "paths",
        later("Node sequence"),
        f"{NODE_SEQUENCES} nodeid nodeno node",
    ),
    "order_field": Column(
        "paths",
        later("Position within the path"),
        "seq sequence order position step index seqno linkorder",
    ),
    "origin_field": Column("paths", later("Origin of a path"), ORIGIN),
    "dest_field": Column("paths", later("Destination of a path"), DEST),
    "flow_field": Column(
        "paths", later("Flow"), "flow volume pathflow vol prtpathvolap trips demand count vehicles"
    ),
    "od_origin_field": Column("od", later("Origin zone"), f"{ORIGIN} i {HOME_ZONE}"),
    "od_dest_field": Column("od", later("Destination zone"), f"{DEST} j {WORK_ZONE}"),
    "demand_field": Column(
        "od", later("Demand"), f"demand volume trips flow estimate value count vehicles {COMMUTERS}"
    ),
    "node_id_field": Column("nodes", later("Node id"), "nodeid node nodeno id no nr n"),
    "x_field": Column(
        "nodes", later("X coordinate"), f"x xcoord xcoordinate easting xkoord {LONGITUDE}"
    ),
    "y_field": Column(
        "nodes", later("Y coordinate"), f"y ycoord ycoordinate northing ykoord {LATITUDE}"
    ),
    "zone_field": Column(
        "zones", later("Zone id"), f"zoneid zone zoneno taz tazid {CENSUS_ZONE} id no name"
    ),
    "zone_weight_field": Column(
        "zones", later("Weight of a zone, such as its population"), "weight"
    ),
    "sector_field": Column("sectors", later("Sector"), "sector sectorid sectorname district group"),
    "site_field": Column("sensors", later("Link of a sensor"), LINK),
    "sensor_id_field": Column("sensors", later("Id of a sensor"), SENSOR_NAMES),
    "site_direction_field": Column("sensors", later("Direction of a sensor"), TRAVEL_DIRECTION),
    "detection_field": Column("sensors", later("Detection rate"), "detectionrate detection"),
    "working_day_field": Column(
        "sensors", later("Day on which a sensor worked"), "day days surveyday"
    ),
    "working_start_field": Column(
        "sensors", later("Start of a sensor's working period"), "start starttime workingstart"
    ),
    "working_end_field": Column(
        "sensors", later("End of a sensor's working period"), "end endtime workingend"
    ),
    "vehicle_field": Column(
        "reads",
        later("Vehicle id"),
        "vehicleid vehicle vehid plate plateid platenumber plateno licenseplate licenceplate "
        "numberplate registration tag tagid mac macaddress deviceaddress vrm deviceid",
    ),
    "read_link_field": Column(
        "reads", later("Link or sensor of a read"), f"{LINK} {SENSOR_NAMES} {SITE_NAMES}"
    ),
    "read_time_field": Column(
        "reads", later("Time of a read"), "time timestamp datetime readtime epoch date t"
    ),
    "read_date_field": Column(
        "reads", later("Date of a read, if it stands apart"), "date readdate day"
    ),
    "read_direction_field": Column("reads", later("Direction of a read"), TRAVEL_DIRECTION),
    "trip_field": Column("reads", later("Trip number, if the operator gives one"), ""),
    "class_field": Column("reads", later("Vehicle class"), CLASS),
    "count_field": Column(
        "counts",
        later("Counted vehicles"),
        "allmotorvehicles motorvehicles allvehicles totalvehicles totalvolume totalcount kfz "
        "count counts volume vehicles flow total vehiclecount trafficcount trafficvolume vol "
        "anzahl intensiteit",
    ),
    "count_site_field": Column("counts", later("Link, sensor or junction of a count"), LINK),
    "count_direction_field": Column("counts", later("Direction of a count"), TRAVEL_DIRECTION),
    "count_start_field": Column(
        "counts",
        later("Start of a count's interval"),
        "starttime timestart start intervalstart periodstart timefrom fromtime begin datetime "
        "timestamp dateandtime counttime time interval timeinterval period timeperiod timeofday "
        "zeit uhrzeit",
    ),
    "count_end_field": Column(
        "counts",
        later("End of a count's interval"),
        "endtime timeend end intervalend periodend timeto totime timeending periodending "
        "timeperiodending intervalending",
    ),
    "count_date_field": Column(
        "counts",
        later("Date of a count, if it stands apart"),
        "countdate date surveydate startdate reportdate datum day",
    ),
    "count_class_field": Column("counts", later("Vehicle class of a count"), f"{CLASS} mode"),
    "count_use_field": Column(
        "counts", later("Use of a count: fit or check"), "use usage countuse"
    ),
    "screenline_field": Column(
        "counts", later("Screenline of a count"), "screenline screenlines cordon"
    ),
    "count_lane_field": Column(
        "counts", later("Lane of a count"), "lane laneno lanenumber laneid spur fahrstreifen"
    ),
}


COUNT_OPTIONS = {"site_field": "count_site_field", "site_direction_field": "count_direction_field"}

# The options whose column can be chosen by its name alone, so that a dialog can fill it in. The
# other columns are chosen by their values too.
CHOSEN_BY_NAME = {
    "link_id_field",
    "from_field",
    "to_field",
    "links_field",
    "flow_field",
    "cost_field",
}
CHOSEN_BY_NAME |= {
    "od_origin_field",
    "od_dest_field",
    "demand_field",
    "zone_field",
    "node_id_field",
}


def normalise_name(name: str) -> str:
    """Reduce a column name to its letters and digits, in lower case."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name).casefold())


def matching(names: Iterable[str], usual: str) -> list[str]:
    """Return those of `names` that are in `usual`, most likely first.

    A name also matches if a unit in brackets follows it, as in `Time (min)`. A name that a
    shapefile has cut, such as `allowed_us`, matches too, but comes after all whole names.
    """
    rank = {name: position for position, name in reversed(list(enumerate(usual.split())))}
    matches = []
    for name in names:
        for key in (normalise_name(name), normalise_name(re.sub(r"[(\[].*[)\]]\s*$", "", name))):
            if key in rank:
                matches.append((rank[key], name))
                break
        else:
            if len(name) == SHAPEFILE_NAME_LENGTH and (whole := _completions(name, rank)):
                matches.append((len(usual) + min(map(rank.__getitem__, whole)), name))
    return [name for _, name in sorted(matches, key=lambda item: item[0])]


def _completions(name: str, usual: Iterable[str]) -> list[str]:
    """Return the usual names that start like a cut name, which may hold up to three separators."""
    start = normalise_name(name)
    if len(start) < SHAPEFILE_NAME_LENGTH - 3 or start in UNCLEAR_CUT_NAMES:
        return []
    return [whole for whole in usual if whole.startswith(start)]


def first_filled(table: Table, usual: str, meaning: str | None = None) -> str | None:
    """Return the most likely column that has a usual name and is not empty, or None.

    If a `meaning` is given, the column is recorded as taken with that meaning.
    """
    name = next((name for name in matching(table.columns, usual) if table.filled(name)), None)
    return table.understood.column(name, meaning) if name and meaning else name


def vocabulary(table: str) -> str:
    """Return all usual names in one kind of table."""
    usual = " ".join(column.usual for column in COLUMNS.values() if column.table == table)
    return f"{usual} {LINK} {LONGITUDE} {LATITUDE}" if table == "counts" else usual


def preselection(names: Iterable[str], option: str) -> str | None:
    """Return the column that a dialog can fill in for an option, or None if it is uncertain."""
    matches = matching(names, COLUMNS[option].usual) if option in CHOSEN_BY_NAME else []
    return (
        matches[0] if matches and not matching(matches[:1], "path route osmid fid date") else None
    )


@dataclass(frozen=True)
class Reading:
    """The settings for reading the tables of one run, and the `Progress` that gets the messages.

    `named` maps an option of `COLUMNS` to the column that the user named for it. The other fields
    hold the options of `tables/settings.py`.
    """

    named: Mapping[str, str] = field(default_factory=dict)
    decimal: str = "auto"
    encoding: str | None = None
    progress: Progress = field(default_factory=Progress)
    matrix: str | None = None
    zone_lookup: str | None = None
    of_counts: bool = False  # the sites are those of counts, which have options of their own

    def own_option(self, option: str) -> str:
        """Return the option that names a column of the table that is being read."""
        own = COUNT_OPTIONS.get(option, option) if self.of_counts else option
        # Earlier releases had one option for the links of sensors and of counts.
        return (
            option
            if option == "site_field" and option in self.named and own not in self.named
            else own
        )

    def named_in(self, table: Table, option: str) -> str | None:
        """Return the column that the user named, if this table has it. Several inputs share it."""
        given = normalise_name(self.named.get(self.own_option(option), ""))
        has_it = given and given in map(normalise_name, table.columns)
        return self.find(table, option) if has_it else None

    def candidates(self, table: Table, option: str) -> list[str]:
        """Return the column that the user named, or else the non-empty ones with usual names."""
        option = self.own_option(option)
        given = self.named.get(option)
        if not given:
            return list(filter(table.filled, matching(table.columns, COLUMNS[option].usual)))
        table.understood.options.add(option)
        alike = [name for name in table.columns if normalise_name(name) == normalise_name(given)]
        if not alike:
            raise table.error(None, tr("it has no column {!r}.", given) + _columns_sentence(table))
        return [given] if given in alike else alike[:1]

    def find(self, table: Table, option: str) -> str | None:
        """Return the most likely column for an option and log it, or return None."""
        names = self.candidates(table, option)
        return self.use(table, option, names[0]) if names else None

    def use(self, table: Table, option: str, name: str, reason: str = "", doubt: str = "") -> str:
        """Log and record that a column is used for an option, and return its name.

        `reason` is a sentence, if more than the name speaks for it. A `doubt` becomes a warning.
        """
        option = self.own_option(option)
        label = tr(COLUMNS[option].label)
        if name in table.understood.made:
            return table.understood.column(name, label[0].lower() + label[1:])
        self.progress.info(tr("{}: {} is the column {!r}", table.source, label.lower(), name))
        if option in self.named:
            reason = tr("You chose it.")
        choice = ColumnChoice(
            option, reason or tr("It has a usual name."), doubt[:1].upper() + doubt[1:]
        )
        table.understood.choices[name] = choice
        if doubt:
            self.progress.warn(f"{table.source}: {doubt}")
        return table.understood.column(name, label[0].lower() + label[1:])

    def require(self, table: Table, option: str) -> str:
        """Return the column as `find` does, but raise InputError if there is none."""
        return self.require_all(table, option)[0]

    def require_all(self, table: Table, *options: str) -> list[str]:
        """Return a column for each option, or raise an error that names all the missing ones."""
        if absent := [option for option in options if not self.candidates(table, option)]:
            raise MissingColumns(table, *absent)
        return [self.use(table, option, self.candidates(table, option)[0]) for option in options]

    def leave_out(self, table: Table, text: str) -> None:
        """Warn that some rows are left out, and record it. `text` is a whole sentence."""
        table.understood.note(LEFT_OUT, text)
        self.progress.warn(f"{table.source}: {text}")


class MissingColumns(InputError):
    """A table lacks columns that it needs. `jobs/job.py` adds the other tables'."""

    def __init__(self, table: Table, *options: str) -> None:
        super().__init__(f"{table.source}: {missing(table, *options)}")
        self.table = table


def missing(table: Table, *options: str) -> str:
    """Return the message that some columns are missing, with the options that name them."""
    labels = [tr(COLUMNS[option].label) for option in options]
    text = (
        tr("a column is missing or empty: {}. Choose it with the option {}.")
        if len(options) == 1
        else tr("these columns are missing or empty: {}. Choose them with the options {}.")
    )
    choices = (f"'{label}' ({flag(option)})" for label, option in zip(labels, options))
    return text.format(some(map(str.lower, labels)), some(choices)) + _columns_sentence(table)


def has_no_header(table: Table) -> bool:
    """Tell whether the column names seem to be a row of data.

    This is so if none is a usual name, and one is a number or a time like the first cells below it.
    """
    if any(matching(table.columns, column.usual) for column in COLUMNS.values()):
        return False
    return any(
        test(name.partition(" #")[0]) and all(map(test, map(as_text, cells[:5])))
        for name, cells in table.columns.items()
        for test in (is_number, is_time)
    )


def _columns_sentence(table: Table) -> str:
    """Return a sentence that lists a table's columns, unless a name might be a vehicle's id."""
    if has_no_header(table):
        return " " + tr("It seems to have no header row.")
    return "" if table.private else " " + tr("Its columns are: {}.", some(table.columns, 20))
