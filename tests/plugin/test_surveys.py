"""Matching logs and comparing surveys in QGIS."""

from in_qgis import layer_of, legend, run, values

SENSORS = "sensor_id,lon,lat\nA,8.40,49.00\nB,8.41,49.01\n"


def matched(write, vehicles, **outputs):
    rows = (f"v{n:06},A,{n}\nv{n:06},B,{n + 100 + n % 9}\n" for n in range(vehicles))
    log = write(f"log{vehicles}.csv", "plate,camera,time\n" + "".join(rows))
    return run("matchreads", READS=log, LAYOUT=write("s.csv", SENSORS), **outputs)


def test_two_logs_are_matched_and_compared_as_layers_and_as_a_folder(write, tmp_path):
    tables = dict.fromkeys(("SITE_MATRIX", "SENSOR_HEALTH"), "TEMPORARY_OUTPUT")
    before = matched(write, 40, **tables)
    matched(write, 90, SHAPEFILES=str(tmp_path / "after"))
    assert (before["TRIPS"], before["MATCH_RATE"]) == (40, 1)
    assert layer_of(before["SITE_MATRIX"]).crs().authid() == "EPSG:4326"
    result = run(
        "comparesurveys",
        BEFORE=before["SITE_MATRIX"],
        MORE_BEFORE=[before["SENSOR_HEALTH"]],
        AFTER=str(tmp_path / "after"),
        OD_CHANGE=str(tmp_path / "change.gpkg"),
        LINK_CHANGE="TEMPORARY_OUTPUT",
    )
    assert values(result["OD_CHANGE"], "change") == [50]
    assert values(result["LINK_CHANGE"], "beyond_err") == [1, 1]
    assert legend(result["OD_CHANGE"])[:2] == ["Rise", "Fall"]
