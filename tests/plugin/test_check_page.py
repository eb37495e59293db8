"""A column is corrected in the panel of the real desktop, and reaches the next dialogs."""

import json
import subprocess

import made_logs
import numpy as np

from support import ROOT


def test_a_corrected_column_is_carried_on(tmp_path):
    rng = np.random.default_rng(0)
    reads = made_logs.traffic(rng, 200)
    rear = [plate if rng.random() < 0.93 else f"X{plate[::-1]}" for plate in reads.plate]
    (tmp_path / "reads.csv").write_text(made_logs.as_csv({**reads.columns(), "plate_rear": rear}))
    command = [ROOT / "scripts" / "demo", tmp_path, ROOT / "tests" / "plugin" / "in_check.py"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    seen = json.loads((tmp_path / "seen.json").read_text())
    assert "1 point to check" in seen["headline"] and "plate_rear" in seen["warnings"]
    assert list(seen["lists"].values()) == ["plate", "camera", "time"]
    assert seen["carried"] == [[True, "plate_rear"]] * 2
