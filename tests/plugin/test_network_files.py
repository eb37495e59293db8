"""In QGIS, network files give the same links and bans as on the command line."""

import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

from qgis.core import QgsProcessingFeedback

import pathsight
from in_qgis import load, run, values
from support import SHARED, needs_shared

GML = """<wfs:FeatureCollection xmlns:wfs="http://www.opengis.net/wfs/2.0" xmlns:n="urn:n"
xmlns:gml="http://www.opengis.net/gml/3.2" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
xsi:schemaLocation="urn:n {}?SERVICE=WFS&amp;VERSION=2.0.0&amp;REQUEST=DescribeFeatureType&amp;\
TYPENAME=n:r">
<wfs:member><n:r gml:id="r.1"><n:link_id>7</n:link_id><n:geom><gml:LineString>
<gml:posList>0 0 500 0</gml:posList></gml:LineString></n:geom></n:r></wfs:member>
</wfs:FeatureCollection>"""


@needs_shared
def test_a_layer_of_an_extract_keeps_its_turn_restrictions():
    file, log = SHARED / "exports" / "osm-helsinki" / "Helsinki.osm.pbf", QgsProcessingFeedback()
    layer = load(f"{file}|layername=lines")
    run("generatepaths", log, LINKS=layer.id(), ALL_PAIRS=True, PER_OD=1)
    assert "36 turns are banned" in log.textLog() and "are unreachable" not in log.textLog()


@needs_shared
def test_an_emme_package_is_imported():
    file = str(SHARED / "exports" / "emme-tmg-nwp" / "test.nwp")
    assert len(values(run("importnetwork", LINKS=file)["OUTPUT_LINKS"], "link_id")) == 408


def test_the_schema_that_a_gml_file_names_is_not_fetched(write, monkeypatch):
    monkeypatch.setenv("GDAL_HTTP_TIMEOUT", "2")  # A request would otherwise block this process.
    requests = []

    class Recorder(BaseHTTPRequestHandler):
        def do_GET(self):
            requests.append(self.path)
            self.send_error(404)

    with HTTPServer(("127.0.0.1", 0), Recorder) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        text = GML.format(f"http://127.0.0.1:{server.server_port}/wfs")
        try:
            links = pathsight.import_network(write("a.gml", text)).links
            in_qgis = run("importnetwork", LINKS=write("b.gml", text))["OUTPUT_LINKS"]
        finally:
            server.shutdown()
    assert list(links["link_id"]) == values(in_qgis, "link_id") == ["7"]
    assert requests == []
