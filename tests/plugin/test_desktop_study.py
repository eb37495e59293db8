"""A whole study in the real desktop: plan, edit, estimate, compare, restart, and run all again."""

import json
import subprocess

import pytest

from support import ROOT


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    found = {"folder": folder}
    for day in ("day1.json", "day2.json"):
        command = [ROOT / "scripts" / "demo", folder, ROOT / "tests/plugin/in_study.py"]
        done = subprocess.run(command, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        found |= json.loads((folder / day).read_text())
    return found


def test_an_estimate_loads_few_layers_which_carry_its_name(seen):
    assert seen["layers"] == ["Estimate 3: Link volumes"]
    assert "After: Sensor health" in seen["renamed"] and len(seen["renamed"]) <= 3


def test_two_runs_are_compared_with_no_choice_of_layers(seen):
    assert "From " in seen["comparison"]


def test_an_estimate_on_an_edited_layout_answers_after_a_restart(seen):
    for has_report, answer, warnings in (seen["first"], seen["second"]):
        assert has_report and answer == seen["answer"] and "From zone" in answer
        assert not any("changed" in text for text in warnings)


def test_run_again_has_the_outputs_and_the_layout(seen):
    assert seen["again"] == [str(seen["folder"] / "second"), 19]


def test_the_runs_become_a_study_that_follows_a_corrected_log(seen):
    before, same, corrected = (own[1:3] for own in seen["totals"])
    assert same == pytest.approx(before) and corrected[0] == corrected[1] < 0.9 * before[0]
    assert seen["sensors"] == [19, 19, 19] and seen["plan"] == 19 and seen["errors"] == []
    assert len(seen["titles"]) == 4 and set(seen["titles"]) <= set(seen["groups"])
    steps = json.loads((seen["folder"] / "study.json").read_text())["steps"]
    assert steps[3]["inputs"]["after"] == {"step": steps[2]["name"]}
