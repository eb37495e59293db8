"""Worker processes: finding Python, passing messages, repeatable plans, failures and cancels."""

import io
import os
import signal
import sys
from pathlib import Path

import numpy as np
import pytest

import brute
from pathsight.core.common.arrays import Ragged
from pathsight.core.solvers.exact import highs
from pathsight.core.solvers.method import StopRule
from pathsight.core.solvers.parallel import rounds
from pathsight.core.solvers.parallel.worker_calls import Searcher
from pathsight.core.solvers.solve import Search, solve
from pathsight.core.workers import crew
from pathsight.core.workers.interpreter import candidates, works
from pathsight.core.workers.messages import encode, receive
from pathsight.core.workers.worker import ProcessWorker
from support import Log, children, on_linux


def problem(**goal):
    return brute.random_problem(5, links=60, paths=150, **goal)


@pytest.mark.parametrize(
    "platform, program, prefix, interpreter",
    [
        (
            "win32",
            "QGIS/bin/qgis-bin.exe",
            "QGIS/apps/Python312",
            "QGIS/apps/Python312/pythonw.exe",
        ),
        ("darwin", "Q.app/Contents/MacOS/QGIS", "none", "Q.app/Contents/MacOS/bin/python3"),
        ("darwin", "Q.app/Contents/MacOS/QGIS", "none", "Q.app/Contents/MacOS/python"),
        ("darwin", "Q.app/Contents/MacOS/bin/qgis_process", "none", "Q.app/Contents/MacOS/python"),
        ("linux", "usr/bin/qgis", "usr", "usr/bin/python3"),
        ("linux", "venv/bin/python", "none", "venv/bin/python"),
    ],
)
def test_the_interpreter_is_found_and_is_never_qgis(
    tmp_path, platform, program, prefix, interpreter
):
    for name in (program, interpreter):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    interpreters = candidates(platform, str(tmp_path / program), str(tmp_path / prefix))
    assert interpreters == [tmp_path / interpreter]


@on_linux
@pytest.mark.parametrize("script", ["echo 2 7", "exit 1", "exec sleep 60"])
def test_the_probe_refuses_a_wrong_broken_or_hanging_interpreter(write, script):
    fake = Path(write("python3", f"#!/bin/sh\n{script}\n"))
    fake.chmod(0o755)
    assert not works(fake, seconds=0.3)
    assert works(Path(sys.executable), seconds=60)


def test_messages_carry_arrays():
    sent = {"a": np.arange(6).reshape(2, 3), "r": [Ragged.of([[1], [], [2, 3]])], "x": np.inf}
    received = receive(io.BytesIO(encode(sent)))
    assert (received["a"].tolist(), received["x"]) == ([[0, 1, 2], [3, 4, 5]], np.inf)
    assert received["r"][0].tuples() == [(1,), (), (2, 3)]
    with pytest.raises(EOFError):
        receive(io.BytesIO(encode(sent)[:-1]))


@pytest.mark.parametrize("method, iterations", [("tabu", 900), ("meta-raps", 25)])
@pytest.mark.parametrize("goal", [{}, {"max_sensors": 15}])
def test_seed_iterations_and_workers_fix_the_plan(goal, method, iterations):
    search, before, log = Search(method, StopRule(120, iterations), 3, 2), children(), Log()
    first, second = (solve(problem(**goal), search, log).sensors.tolist() for _ in range(2))
    assert first == second
    assert not log.warnings
    assert children() == before


@on_linux
@pytest.mark.parametrize("victims", [1, 2])
def test_dead_workers_cost_a_warning_and_not_the_run(victims):
    before = children()

    class Killer(Log):
        def info(self, message):
            if "greedy start" in message:
                for process in sorted(children() - before)[:victims]:
                    os.kill(process, signal.SIGKILL)

    log = Killer()
    plan = solve(problem(), Search(stop=StopRule(120, 500), workers=2), log)
    assert brute.is_full(problem(), plan.sensors)
    assert "A worker stopped" in log.warnings[0]


def test_without_an_interpreter_the_search_runs_in_process(monkeypatch):
    monkeypatch.setattr(crew, "find_interpreter", lambda: None)
    log = Log()
    plan = solve(problem(), Search(stop=StopRule(120, 200), workers=2), log)
    assert brute.is_full(problem(), plan.sensors)
    assert "one core" in log.warnings[0]


@pytest.mark.parametrize("goal", [{}, {"max_sensors": 15}])
@pytest.mark.parametrize("fault", ["no interpreter", "one is late", "all are late"])
def test_a_slow_start_does_not_change_a_seeded_plan(goal, fault, monkeypatch):
    search = Search(stop=StopRule(120, 400), seed=3, workers=2)
    usual = solve(problem(**goal), search).sensors.tolist()
    reply, late = ProcessWorker.reply, []

    def slow_reply(worker, seconds):
        if not late or fault == "all are late":
            late.append(worker)
        return None if worker in late else reply(worker, 120)

    if fault == "no interpreter":
        monkeypatch.setattr(crew, "find_interpreter", lambda: None)
    else:
        monkeypatch.setattr(ProcessWorker, "reply", slow_reply)
        monkeypatch.setattr(rounds, "HUNG_SECONDS", 0)
    log = Log()
    assert solve(problem(**goal), search, log).sensors.tolist() == usual
    assert log.warnings


def test_a_time_limit_that_cuts_a_seeded_search_short_is_reported():
    log = Log()
    solve(problem(), Search(stop=StopRule(1e-9, 400), workers=1), log)
    assert "may give another plan" in log.warnings[0]


def test_cancel_hands_over_a_valid_plan_and_leaves_no_process():
    before, log = children(), Log(cancel_on="best so far")
    plan = solve(problem(), Search(stop=StopRule(3600), workers=2), log)
    assert log.cancelled()
    assert brute.is_full(problem(), plan.sensors)
    assert children() == before


@pytest.mark.skipif(not highs.available(), reason="scipy is older than 1.9")
def test_a_worker_can_use_highs():
    log, task = Log(), brute.random_problem(5, links=14, paths=40)
    plan = solve(task, Search("exact", StopRule(600, 20), workers=2), log)
    assert (plan.optimal, log.warnings) == (True, [])


def test_a_late_worker_gets_a_warning_and_a_stand_in_if_it_is_needed(monkeypatch):
    monkeypatch.setattr(ProcessWorker, "reply", lambda *_: None)
    for needed in (False, True):
        log = Log()
        with crew.Crew(Searcher, 2, log, True) as team:
            assert len(team.call("__dir__", [{}, {}], 0, needed)) == len(team) == needed
        assert "missed its deadline" in log.warnings[0]
