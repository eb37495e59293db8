"""The record of a run, and studies of several steps."""

import json
import shutil

import pandas
import pytest

import motorway
import pathsight
from pathsight.headless.cli import main
from support import Log, read_csv

TRIPS = motorway.drive(300)


@pytest.fixture
def home(write, tmp_path, monkeypatch):
    motorway.files(write)
    write("before.csv", motorway.log(TRIPS))
    write("after.csv", motorway.log(TRIPS[:200]))
    monkeypatch.chdir(tmp_path)
    return tmp_path


def estimate(name):
    inputs = {
        "links": "links.csv",
        "od": "od.csv",
        "sensors": {"step": "plan"},
        "reads": f"{name}.csv",
    }
    return {"name": name, "command": "estimate", "inputs": inputs}


def study(home, change=lambda steps: None):
    steps = [
        {"command": "change", "inputs": {"before": {"step": "before"}, "after": {"step": "after"}}},
        {
            "command": "plan",
            "inputs": {"links": "links.csv", "od": "od.csv"},
            "options": {"iterations": 50, "workers": 1},
        },
        estimate("before"),
        estimate("after"),
    ]
    change(steps)
    (home / "study.json").write_text(json.dumps({"steps": steps}))
    return home / "study.json"


def ran(file, **options):
    return {step.name for step in pathsight.run_study(file, **options) if step.has_run}


def test_a_record_repeats_a_moved_run_and_holds_no_plate(home, tmp_path_factory, capsys):
    command = "estimate --links links.csv --od od.csv --sensors sensors.csv --reads before.csv"
    assert main([*command.split(), "--interval", "60", "--out", "out"]) == 0
    text = (home / "out" / "run.json").read_text()
    assert not any(reads[0][0] in text for reads in TRIPS) and str(home) not in text
    (step,) = json.loads(text)["steps"]
    assert (
        step["options"] == {"interval": 60}
        and step["columns"]["reads"]["vehicle_field"] == "vehicle_id"
    )
    moved = shutil.copytree(home, tmp_path_factory.mktemp("moved") / "study")
    assert main(["run", str(moved / "out" / "run.json"), "--out", "again"]) == 0
    assert read_csv(home / "again" / "od_flows.csv") == read_csv(home / "out" / "od_flows.csv")
    shutil.copy(home / "after.csv", moved / "before.csv")
    capsys.readouterr()
    assert main(["run", str(moved / "out" / "run.json")]) == 0
    assert "changed since its last run: reads (before.csv)." in "".join(capsys.readouterr())


def test_a_data_frame_is_copied_unless_it_is_a_log(home):
    links, reads = (pandas.read_csv(name) for name in ("links.csv", "before.csv"))
    first = pathsight.estimate(links, od="od.csv", sensors="sensors.csv", reads="before.csv")
    first.write("out")
    pathsight.run_study("out/run.json", "again")
    assert (
        json.loads((home / "again" / "summary.json").read_text())["total_flow"]
        == first.summary["total_flow"]
    )
    files = pathsight.match(reads).write("matched")
    assert not any(TRIPS[0][0][0].encode() in file.read_bytes() for file in files)
    with pytest.raises(pathsight.InputError, match=r"reads .* was no file"):
        pathsight.run_study("matched/run.json")


def test_only_the_steps_that_changed_run_again(home):
    file = study(home)
    assert ran(file) == {"plan", "before", "after", "change"} and ran(file) == set()
    (home / "after.csv").write_text(motorway.log(TRIPS[:100]))
    assert ran(file) == {"after", "change"}
    assert json.loads((home / "change" / "summary.json").read_text())[
        "flow_after"
    ] == pytest.approx(100, abs=5)
    assert ran(study(home, lambda steps: steps[2].update(options={"title": "New"}))) == {"before"}


def test_a_plan_keeps_its_layout_unless_asked(home):
    file = study(
        home,
        lambda steps: (
            steps[1]["options"].update(max_sensors=1),
            steps.pop(0),
            steps.pop(),
            steps.pop(),
        ),
    )

    def layout_for(pair, **options):
        (home / "od.csv").write_text(f"origin,destination,demand\n{pair},100\n")
        assert ran(file, **options) == {"plan"}
        return [row["link_id"] for row in read_csv(home / "plan" / "sensors.csv")]

    assert [layout_for("J0,J1"), layout_for("J5,J6"), layout_for("J5,J6", plan_again=True)] == [
        ["G0"],
        ["G0"],
        ["G5"],
    ]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (
            lambda steps: steps[3].update(option={}),
            "step 4: there is no key 'option'. Did you mean 'options'",
        ),
        (lambda steps: steps[3].update(command="rm"), "no command 'rm'"),
        (lambda steps: steps[3].update(options={"intervall": 5}), "Did you mean 'interval'"),
        (lambda steps: steps[3].update(options={"interval": "long"}), "step after: .*nterval"),
        (lambda steps: steps[3].update(options=[]), "'options' must be"),
        (lambda steps: steps[3].update(out="../elsewhere"), "inside"),
        (lambda steps: steps[3].update(name="before"), "name or the folder"),
        (
            lambda steps: steps[3]["inputs"].update(reads="lost.csv"),
            "lost.csv: there is no such file",
        ),
        (lambda steps: steps[3]["inputs"].update(reads={"step": "plan"}), "simulated_reads"),
        (lambda steps: steps[3]["inputs"].update(sensors={"step": "pan"}), "no step 'pan'"),
        (lambda steps: steps[3]["inputs"].pop("links"), "links is missing"),
        (lambda steps: steps[1]["inputs"].update(existing={"step": "after"}), "circle"),
    ],
)
def test_a_wrong_study_is_refused_before_anything_is_written(home, change, words):
    file = study(home, change)
    files = set(home.iterdir())
    with pytest.raises(pathsight.InputError, match=words):
        pathsight.run_study(file)
    assert set(home.iterdir()) == files


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('{"steps": [', "line 1"),
        ("[]", "no 'steps'"),
        ('{"format": 2, "steps": [1]}', "later version"),
    ],
)
def test_a_file_that_is_no_study_is_refused(write, text, words):
    with pytest.raises(pathsight.InputError, match=words):
        pathsight.run_study(write("study.json", text))


def test_a_step_never_writes_over_an_input(home):
    def change(steps):
        steps[1]["out"] = "."
        steps[3]["inputs"]["sensors"] = "sensors.csv"

    with pytest.raises(pathsight.InputError, match="write over the input"):
        pathsight.run_study(study(home, change))


def test_a_repeated_plan_keeps_only_its_own_layout(home):
    pathsight.plan("links.csv", od="od.csv", max_sensors=2, iterations=50, workers=1).write("out")
    record = home / "out" / "run.json"
    record.write_text(
        record.read_text().replace('"max_sensors"', '"title": "Final", "max_sensors"')
    )
    log = Log()
    pathsight.run_study(record, progress=log)
    assert any("keeps its layout" in line for line in log.lines)
    pathsight.evaluate("links.csv", od="od.csv", sensors="sensors.csv").write("out")
    with pytest.raises(pathsight.InputError, match="replaced its layout"):
        pathsight.run_study(home / "out" / "run-plan.json")


def test_the_tables_of_an_earlier_run_are_named_and_not_compared(home):
    (home / "sensors.csv").write_text(
        "link_id,sensor_id\n" + "".join(f"G{n},G{n}\n" for n in range(7))
    )
    for folder in ("one", "two"):
        pathsight.estimate(
            "links.csv", od="od.csv", sensors="sensors.csv", reads="before.csv"
        ).write(folder)
    log = Log()
    pathsight.match("after.csv", "sensors.csv", progress=log).write("two")
    assert "od_flows.csv" in log.warnings[-1] and (home / "two" / "od_flows.csv").exists()
    assert (home / "two" / "run-estimate.json").exists()
    assert pathsight.change("one", "two").summary["flow_after"] == 200
