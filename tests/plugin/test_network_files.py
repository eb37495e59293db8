"""In QGIS, network files give the same links and bans as on the command line."""

import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from qgis.core import QgsVectorLayer

import pathsight
from in_qgis import run, values
from support import SHARED, needs_shared

GML = """<wfs:FeatureCollection xmlns:wfs="http://www.opengis.net/wfs/2.0" xmlns:n="urn:n"
xmlns:gml="http://www.opengis.net/gml/3.2" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
xsi:schemaLocation="urn:n {}?SERVICE=WFS&amp;VERSION=2.0.0&amp;REQUEST=DescribeFeatureType&amp;\
TYPENAME=n:r">
<wfs:member><n:r gml:id="r.1"><n:link_id>7</n:link_id><n:geom><gml:LineString>
<gml:posList>0 0 500 0</gml:posList></gml:LineString></n:geom></n:r></wfs:member>
</wfs:FeatureCollection>"""


@needs_shared
@pytest.mark.parametrize("as_layer", [False, True])
def test_an_extract_keeps_its_turn_restrictions(as_layer, project):
    file = str(SHARED / "exports" / "osm-helsinki" / "Helsinki.osm.pbf")
    source = file
    if as_layer:
        source = project.addMapLayer(QgsVectorLayer(f"{file}|layername=lines", "roads", "ogr"))
    links = run("importnetwork", LINKS=source)["OUTPUT_LINKS"]
    cells = values(links, "ban_ab") + values(links, "ban_ba")
    assert sum(len(cell.split()) for cell in cells if cell) == 36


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
