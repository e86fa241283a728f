import os
import subprocess
import sys

import pytest

from skypick_adapters.plots import Day, Ionograms, check_plot_path, save_spectra
from tests.plots.scenes import ODD_NAME, paper_advice, texts


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("name", "opening"), [("a.png", b"\x89PNG"), ("a.PDF", b"%PDF"), ("a.svg", b"<?xml")]
)
def test_each_kind_of_file_is_written_and_a_name_stays_text_without_warnings(tmp_path, caplog, name, opening):
    check_plot_path(tmp_path / name)
    save_spectra(tmp_path / name, [paper_advice(name=ODD_NAME)])
    picture = (tmp_path / name).read_bytes()
    assert picture.startswith(opening)
    assert not caplog.records
    if name == "a.svg":
        assert texts(picture)[-2].startswith(f"{ODD_NAME}, 3000 km: 6.180 MHz, Fₖ 14.3 kHz, 1.43 kbit/s")


@pytest.mark.parametrize(
    ("name", "cause"),
    [("a.jpg", "must end in"), ("png", "must end in"), ("no/a.png", "no folder"), ("d.png", "is a folder")],
)
def test_a_bad_path_is_refused_with_its_cause(tmp_path, name, cause):
    (tmp_path / "d.png").mkdir()
    with pytest.raises(ValueError, match=cause):
        check_plot_path(tmp_path / name)


@pytest.mark.parametrize("collector", [Day, Ionograms])
def test_an_empty_picture_says_so(tmp_path, collector):
    collector().save(tmp_path / "a.svg")
    assert texts((tmp_path / "a.svg").read_bytes()) == ["There is nothing to draw."]


def test_matplotlib_loads_only_for_files_quietly_without_pyplot_or_a_home_and_ignores_the_users_style(
    tmp_path,
):
    script = """
import sys, skypick_adapters.web.status, skypick_adapters.plots as plots
skypick_adapters.web.svg.chart_svg(plots.chart.blank_chart(""), plots.chart.LIGHT)
assert "matplotlib" not in sys.modules
plots.save_spectra("a.svg", [])
assert "matplotlib" in sys.modules and "matplotlib.pyplot" not in sys.modules
"""
    (tmp_path / "matplotlibrc").write_text("text.usetex: True\nfont.size: 77\n")
    env = {key: value for key, value in os.environ.items() if not key.startswith(("MPL", "XDG"))}
    env["HOME"] = str(tmp_path / "matplotlibrc" / "not a folder")
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=env, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    assert "77px" not in (tmp_path / "a.svg").read_text()
