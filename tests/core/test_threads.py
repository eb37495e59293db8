"""Steps on a second thread, and the threads of the linear algebra library."""

import threading

import numpy as np
import pytest

import traffic
from pathsight.core.common import blas
from pathsight.core.common.background import Background
from pathsight.core.common.errors import Cancelled
from pathsight.core.jobs import forecasting
from support import LINKS, PATHS, Log, rows, run


@pytest.mark.parametrize("early", [True, False])
def test_a_step_reports_only_when_its_result_is_wanted(early):
    def step(progress):
        progress.info("line")
        progress.warn("warning")
        return threading.current_thread()

    log = Log()
    with Background(step, log, early) as background:
        assert log.lines == []
        assert (background.result(log) is not threading.current_thread()) == early
    assert (log.lines, log.warnings) == (["line"], ["warning"])


def test_a_step_ends_with_its_context():
    def endless(progress):
        while True:
            progress.check()

    with Background(endless, Log(), True) as background:
        pass
    with pytest.raises(Cancelled):
        background.result(Log())


def test_a_forecast_beside_the_tables_is_the_same(write, monkeypatch):
    given = {"links": write("l.csv", LINKS), "paths": write("p.csv", PATHS), "forecast": "on"}
    given["sensors"] = write("s.csv", "link_id\n2\n4\n5\n09\n")
    monkeypatch.setattr(forecasting, "MAX_PATH_LINKS", 0)
    one, two = (run("evaluate", **given, workers=count) for count in (1, 2))
    assert one.summary == two.summary and one.summary["od_error"] is not None
    assert rows(one, "sensors") == rows(two, "sensors")


def test_an_estimate_does_not_depend_on_the_workers(write):
    trips = traffic.drive(np.random.default_rng(0), 500)
    reads = [
        (f"CAR{number:03}", link, 9 * number + 20 * at)
        for number, (_, _, links) in enumerate(trips)
        for at, link in enumerate(links)
        if int(link) % 3
    ]
    log = write("reads.csv", traffic.table("vehicle_id,link_id,time", reads))
    given = {**traffic.town(write), "reads": log}
    one, two = (run("estimate", **given, workers=count) for count in (1, 2))
    assert one.summary == two.summary and rows(one, "found_paths")
    assert [table.columns for table in one.outputs] == [table.columns for table in two.outputs]


@pytest.mark.parametrize("job", ["evaluate", "estimate"])
def test_only_the_jobs_own_thread_converts_coordinates(write, monkeypatch, job):
    """Another thread would wait for the main thread of QGIS, which may be waiting for it."""
    threads = set()

    def transform(xy, source, target):
        threads.add(threading.current_thread())
        return xy / 1e5 if target == "EPSG:4326" else xy

    monkeypatch.setattr(forecasting, "MAX_PATH_LINKS", 0)
    given = {"links": write("l.csv", LINKS), "paths": write("p.csv", PATHS), "crs": "EPSG:25832"}
    given["zones"] = write("z.csv", 'zone_id,WKT\nA,"POLYGON ((-9 -9, 9 -9, 0 9, -9 -9))"\n')
    write("z.prj", 'PROJCS["Another CRS"]')
    given["sensors"] = write("s.csv", "link_id\n2\n4\n5\n09\n")
    if job == "estimate":
        given["reads"] = write("r.csv", "vehicle_id,link_id,time\n1,09,0\n1,4,60\n")
    else:
        given["forecast"] = "on"
    run(job, transform=transform, workers=2, **given)
    assert threads == {threading.current_thread()}


@pytest.mark.skipif(blas._thread_functions() is None, reason="the library is not OpenBLAS")
def test_contexts_that_overlap_restore_the_threads():
    get_threads = blas._thread_functions()[0]
    before, first, second = get_threads(), blas.one_blas_thread(), blas.one_blas_thread()
    first.__enter__()
    second.__enter__()
    first.__exit__(None, None, None)
    assert get_threads() == 1
    second.__exit__(None, None, None)
    assert get_threads() == before
