"""Without scipy, the plugin loads and says how to get it."""

import pytest

from pathsight.ui.missing_library import advice


@pytest.mark.parametrize(
    "platform, words",
    [("win32", "OSGeo4W Shell"), ("darwin", "QGIS.app"), ("linux", "apt install python3-scipy")],
)
def test_the_advice_fits_the_platform(platform, words, tmp_path):
    assert words in advice("scipy", platform, str(tmp_path))
    (tmp_path / "conda-meta").mkdir()
    assert "conda install" in advice("scipy", platform, str(tmp_path))
