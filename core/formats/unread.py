"""Recognise file formats that PathSight does not read, and explain what to do instead.

A binary format is recognised by its first bytes or its suffix, and an XML format by its root
element. The result is an InputError that names the format and says how to export or convert the
data.
"""

from __future__ import annotations

import re
from pathlib import Path

from ..common.errors import InputError
from ..common.language import later, tr

AS_MATRIX = later("Export the matrix as OMX or CSV.")
AS_LAYER = later("Export it as GeoPackage or CSV.")
WITH_PYARROW = later("Install the Python package pyarrow, or export it as GeoPackage or CSV.")
AS_EITHER = later("Export a matrix as OMX or CSV, and links as a GeoPackage or shapefile.")
AS_READS = later(
    "Convert it to a table with the columns vehicle_id, link_id and time. SUMO's xml2csv.py "
    "can turn it into CSV."
)
AS_ROUTES = later("Give a route file instead. SUMO writes one with --vehroute-output.")
# Each entry holds a pattern for the first bytes, the suffixes, the format's name and the advice.
BINARY_FORMATS = (
    (rb"PAR1", ".parquet .geoparquet", later("a Parquet file"), WITH_PYARROW),
    (rb"ARROW1", ".feather .arrow", later("an Arrow file"), WITH_PYARROW),
    (rb"(?s)..\$B[A-Z]", "", later("a binary Visum matrix"), later("Save it as $O, $V or OMX.")),
    (rb"MAT PGM=", ".mat", later("a Cube or MATLAB matrix"), AS_MATRIX),
    (rb"NET PGM=", "", later("a Cube network"), AS_LAYER),
    (
        b"",
        ".ver",
        later("a Visum version file"),
        later("Save the network as .net, and the demand as $O."),
    ),
    (b"", ".aem .aed", later("an AequilibraE matrix"), AS_MATRIX),
    (b"", ".emx .emxd", later("an Emme matrix"), AS_MATRIX),
    (b"", ".mtx .bin .dbd .cdf", later("a binary TransCAD or Visum file"), AS_EITHER),
    (b"", ".ufm .ufn .ufs", later("a SATURN file"), AS_EITHER),
    (b"", ".ang", later("an Aimsun model"), AS_EITHER),
    (rb"\x89HDF", "", later("an OMX or other HDF5 file"), later("Only the OD table can be OMX.")),
    (
        rb"BZh\d|\xfd7zXZ|7z\xbc|Rar!",
        "",
        later("a compressed file"),
        later("Unpack it."),
    ),
)
# The format's name and the advice, by the tag of the root element.
XML_ROOTS = {
    "events": (
        later("a MATSim events file"),
        later("Give the plans file instead, such as output_plans.xml.gz."),
    ),
    "instantE1": (later("SUMO detector output"), AS_READS),
    "bt-output": (later("SUMO Bluetooth output"), AS_READS),
    "detector": (
        later("SUMO detector output"),
        later("It has only totals. Convert it to a table, and give that as the counts."),
    ),
    "meandata": (
        later("SUMO edge data"),
        later("It has only totals. Convert it to a table, and give that as the counts."),
    ),
    "tripinfos": (later("SUMO trip information"), AS_ROUTES),
    "fcd-export": (later("SUMO's vehicle positions"), AS_ROUTES),
    "edges": (later("a plain SUMO edge file"), later("Build the .net.xml with netconvert.")),
    "gpx": (later("a GPS trace"), later("Match it to the links first, with a map matcher.")),
    "osm": (
        later("OpenStreetMap data"),
        later("Unpack it if it is compressed, and give it the suffix .osm."),
    ),
    "OpenDRIVE": (later("an OpenDRIVE network"), later("Convert it with SUMO's netconvert.")),
}
# Control characters that are rare in text, and so are a sign of a binary file.
CONTROL = re.compile(r"[\x01-\x08\x0e-\x19\x1c-\x1f]")


def refusal(path: Path, role: str, kind: str, advice: str) -> InputError:
    """Return the error that says that a file of this kind cannot be used for this input."""
    text = tr("{}: this is {}, which is not read as the {}.", path.name, tr(kind), role)
    return InputError(f"{text} {tr(advice)}")


def binary_refusal(path: Path, role: str, head: bytes, start: str) -> InputError | None:
    """Return the error for a binary file, or None for a text file.

    `head` holds the file's first bytes, and `start` the same bytes as text. A file with no known
    signature counts as text if it has few control characters and few zero characters.
    """
    for signature, _, kind, advice in BINARY_FORMATS:
        if signature and re.match(signature, head):
            return refusal(path, role, kind, advice)
    text = start.rstrip("\x00")
    if len(CONTROL.findall(text)) <= 1 + len(text) / 200 and text.count("\x00") <= len(text) / 4:
        return None
    for _, suffixes, kind, advice in BINARY_FORMATS:
        if path.suffix.lower() in suffixes.split():
            return refusal(path, role, kind, advice)
    return refusal(path, role, later("a binary file"), AS_EITHER)
