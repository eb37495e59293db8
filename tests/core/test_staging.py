from pathlib import Path

import pytest

from pathsight.core.common.errors import InputError
from pathsight.core.results.staging import Staging


def contents(folder):
    return {file.name: file.read_text() for file in folder.iterdir()}


def write_two(folder):
    with Staging() as staging:
        for name in ("a.shp", "b.csv"):
            staging.path_for(folder / name).write_text("new")


def test_new_files_replace_old_ones_with_their_sidecars(tmp_path):
    for name in ("a.shp", "a.prj", "notes.txt"):
        (tmp_path / name).write_text("old")
    write_two(tmp_path)
    assert contents(tmp_path) == {"a.shp": "new", "b.csv": "new", "notes.txt": "old"}


@pytest.mark.parametrize("failing", range(1, 5))
def test_a_failure_at_any_move_leaves_the_old_files(tmp_path, monkeypatch, failing):
    for name in ("a.shp", "b.csv"):
        (tmp_path / name).write_text("old")
    rename, calls = Path.rename, []

    def locked(source, target):
        calls.append(source)
        if len(calls) == failing:
            raise PermissionError("in use")
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", locked)
    with pytest.raises(InputError, match="none was changed: in use"):
        write_two(tmp_path)
    assert contents(tmp_path) == {"a.shp": "old", "b.csv": "old"}
