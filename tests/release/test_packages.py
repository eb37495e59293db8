import base64
import configparser
import json
import os
import pty
import shutil
import signal
import subprocess
import sys
import zipfile

import pytest

from pathsight.core.common import sample
from pathsight.core.common.version import VERSION
from support import ROOT


def test_the_zip_meets_the_plugin_repositorys_rules(plugin_zip):
    with zipfile.ZipFile(plugin_zip) as archive:
        pictures = [name for name in archive.namelist() if name.endswith(".png")]
        assert pictures and all(archive.read(name).startswith(b"\x89PNG") for name in pictures)
        # All other files are text.
        texts = {n: archive.read(n).decode() for n in archive.namelist() if n not in pictures}
    assert plugin_zip.stat().st_size < 25e6
    assert {tuple(name.split("/")[:2]) for name in texts} == {
        ("pathsight", name)
        for name in (
            "__init__.py",
            "metadata.txt",
            "LICENSE",
            "README.md",
            "core",
            "plugin",
            "ui",
            "resources",
            "docs",
            "CONTRIBUTING.md",
        )
    }
    assert "GNU GENERAL PUBLIC LICENSE" in texts["pathsight/LICENSE"]
    metadata = configparser.ConfigParser()
    metadata.read_string(texts["pathsight/metadata.txt"])
    general = metadata["general"]
    assert all(
        general[key]
        for key in (
            "name",
            "description",
            "about",
            "author",
            "email",
            "repository",
            "tracker",
            "homepage",
        )
    )
    assert (
        general["version"],
        general["qgisMinimumVersion"],
        general["hasProcessingProvider"],
    ) == (VERSION, "3.22", "yes")
    assert f"pathsight/{general['icon']}" in texts


def test_the_plugin_repositorys_scan_for_secrets_finds_none(plugin_zip, tmp_path):
    shutil.unpack_archive(plugin_zip, tmp_path)
    # The scan must find a picture in Base64, or it would prove nothing.
    picture = next(tmp_path.rglob("*.png")).read_bytes()
    (tmp_path / "decoy.py").write_text(f"PICTURE = {base64.b64encode(picture[-900:]).decode()!r}")
    scan = [sys.executable, "-m", "detect_secrets", "scan", "--all-files", "--no-verify", "."]
    found = json.loads(subprocess.check_output(scan, cwd=tmp_path))["results"]
    assert list(found) == ["decoy.py"], found


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """Build and install the wheel; return the command and its environment."""
    folder = tmp_path_factory.mktemp("wheel")
    shutil.copytree(
        ROOT, folder / "source", ignore=shutil.ignore_patterns(".*", "out", "build", "dist")
    )
    pip = [sys.executable, "-m", "pip", "-q"]
    subprocess.run(
        [*pip, "wheel", "--no-deps", "--no-build-isolation", "-w", folder, folder / "source"],
        check=True,
    )
    subprocess.run(
        [*pip, "install", "--no-deps", "--target", folder / "site", *folder.glob("*.whl")],
        check=True,
    )
    return folder / "site" / "bin" / "pathsight", {**os.environ, "PYTHONPATH": str(folder / "site")}


def test_the_wheel_has_the_whole_core_and_runs_the_demo(installed, tmp_path):
    command, environment = installed
    package = command.parents[1] / "pathsight"
    assert {p.relative_to(package) for p in package.glob("core/**/*.py")} == {
        p.relative_to(ROOT) for p in ROOT.glob("core/**/*.py")
    }
    subprocess.run([command, "demo", "--out", tmp_path], env=environment, check=True)
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert 0 < summary["sensors"] <= sample.SENSORS  # the demo has a time limit
    assert not any("stopped" in text or "one core" in text for text in summary["warnings"])


def test_a_terminal_gets_a_bar_and_ctrl_c_keeps_the_best_plan(installed, tmp_path):
    command, environment = installed
    screen, terminal = pty.openpty()
    town = ["--links", sample.FILES["links"], "--paths", sample.FILES["paths"]]
    words = [
        command,
        "plan",
        *town,
        "--max-sensors",
        "40",
        "--time-limit",
        "3600",
        "--out",
        tmp_path,
    ]
    with subprocess.Popen(words, env=environment, stdout=terminal, stderr=terminal) as process:
        os.close(terminal)
        shown = b""
        while b"best so far" not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
    os.close(screen)
    assert b"[###...." in shown
    assert process.returncode == 130
    assert json.loads((tmp_path / "summary.json").read_text())["cancelled"]
