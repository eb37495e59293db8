"""The questions about a survey, asked by clicks in the real desktop."""

import json
import subprocess

import pytest

from support import ROOT


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    folder, script = tmp_path_factory.mktemp("questions"), ROOT / "tests/plugin/in_questions.py"
    done = subprocess.run(
        [ROOT / "scripts" / "demo", folder, script], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return json.loads((folder / "seen.json").read_text())


def total(rows, **wanted):
    return sum(row["estimate"] or 0 for row in rows if wanted.items() <= row.items())


def near(value):
    assert value > 10
    return pytest.approx(value, rel=1e-3)


def test_an_estimate_opens_the_panel_on_what_it_was_asked(seen):
    assert seen["opened"] and seen["first"]["on"] == [
        "Estimate 1: Through traffic: volumes",
        "Roads",
    ]
    assert f"Through the area\n{seen['summary']['through_trips']:,.0f}" in seen["first"]["text"]
    periods, classes = seen["lists"]
    assert periods[:3] == ["Whole survey", "07:00-08:00", "08:00-09:00"]
    assert classes == ["All vehicles", "car", "heavy"]


def test_the_workbook_is_written_where_it_is_asked_for(seen):
    assert seen["workbook"] == "PK"


def test_a_period_or_a_class_limits_the_volumes(seen):
    own = seen["own"]
    assert seen["period"]["on"] == ["Link volumes (08:00-09:00)"]
    assert total(seen["period"]["rows"]) == near(
        total(own["link_by_period"], start="2026-01-05T08:00:00")
    )
    assert total(seen["class"]["rows"]) == near(total(own["link_by_class"], **{"class": "heavy"}))


def test_a_click_beside_a_link_follows_all_its_traffic(seen):
    volume, back = (total(seen["own"]["link_flows"], link_id=link) for link in ("131", "132"))
    assert total(seen["link"]["rows"], selected=1) == near(volume)
    assert seen["link"]["on"] == ["Zones", "Trips over link 131:ab", "Roads"]
    assert all(
        words in seen["link"]["text"] for words in ("From zone", "To zone", f"{volume:,.0f}")
    )
    assert total(seen["both directions"]["rows"]) == near(volume + back)


def test_a_click_on_nothing_says_so_and_keeps_the_map(seen):
    assert "closer" in seen["miss"]["text"] and seen["miss"]["on"] == seen["both directions"]["on"]


def test_a_click_on_a_zone_shows_its_own_flows(seen):
    assert total(seen["zone"]["rows"]) == near(total(seen["own"]["od_flows"], origin="48"))


def test_a_click_on_a_junction_shows_its_turns(seen):
    assert total(seen["junction"]["rows"]) == near(total(seen["own"]["turn_flows"], node_id="46"))
    assert "node 46" in seen["junction"]["text"] and seen["zoomed out"] > 10


@pytest.mark.parametrize("area", ["drawn", "selected"])
def test_an_area_gives_the_through_traffic_of_the_run(seen, area):
    assert f": {seen['summary']['through_trips']:,.0f} (" in seen[area]["text"]
    assert seen[area]["on"] == ["Area", "Through traffic", "Roads"]


def test_a_kept_answer_has_a_group_of_its_own(seen):
    assert seen["groups"][:2] == ["2. Through traffic", "1. Estimate flows from reads"]


def test_the_period_and_the_temporal_controller_move_together(seen):
    assert seen["frames"] == ["09:00", "10:00-11:00", False]


def test_health_names_the_faulty_sensor(seen):
    assert "1 of 60" in seen["health"]["text"] and "outage" in seen["health"]["text"]


def test_the_panel_fits_a_small_screen(seen):
    width, height, room_for_answers = seen["size"]
    assert (width, height) == (1366, 700) and room_for_answers > 150


def test_a_reopened_project_shows_its_layers_and_estimates_again_for_a_question(seen):
    assert seen["reopened"] == [True, False, 0]
    assert seen["restored"] == seen["first"]
    assert seen["link again"] == seen["link"] and "have changed" not in seen["warnings"]


def test_matched_reads_open_the_panel_with_periods_and_classes(seen):
    assert "First read" in seen["matched"]["text"] and len(seen["matched"]["on"]) == 2
    wanted = {"start": "2026-01-05T08:00:00", "class": "heavy"}
    trips = sum(row["trips"] for row in seen["matched"]["detail"] if wanted.items() <= row.items())
    assert sum(row["trips"] for row in seen["matched heavy"]["rows"]) == near(trips)


def test_a_comparison_shows_the_changes_on_the_links(seen):
    assert seen["compared"][:2] == [["od_change", False], ["link_change", True]]
    assert {table for table, _ in seen["compared"][2:]} == {"total_change", "time_change"}
    total_flow, (headline, text) = f"{seen['summary']['total_flow']:,.0f}", seen["comparison"]
    assert f"From {total_flow} to {total_flow} trips" in headline and "No difference" in text


def test_a_cordon_opens_the_panel_and_leads_to_its_pack(seen):
    headline, sensors, pack = seen["cordon"]
    assert f"A closed cordon of {sensors} sensors" in headline and pack == [True, None]


@pytest.mark.parametrize("name", ["corridor", "matched corridor"])
def test_two_clicks_make_a_corridor(seen, name):
    found = seen[name]
    assert found["rows"][0]["corridor"] == found["busiest"]["corridor"] in found["text"]
    assert found["rows"][0]["mean_s"] > 0 and any("Corridors" in own for own in found["on"])


def test_a_comparison_offers_the_runs_by_name(seen):
    earlier, later = seen["runs to compare"]
    assert "Estimate flows" in earlier and "Match reads" in later
