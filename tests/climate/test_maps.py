import subprocess
import sys
import time
from datetime import UTC, datetime

import numpy as np
import pytest
from structlog.testing import capture_logs

from skypick.forecast.maps import at_sunspots, sunspots_of
from skypick_adapters.climate import CachedMaps
from skypick_adapters.climate.cache import FILE_NAME

FAILING = (sys.executable, "-c", "import a_missing_library")


@pytest.fixture(scope="module")
def computed(tmp_path_factory):
    """A folder with the maps, fresh from the real child."""
    folder = tmp_path_factory.mktemp("maps")
    assert CachedMaps(wait=True, folder=folder).atlas()
    return folder


@pytest.fixture
def copying(computed):
    """A child that gives the same as the real one, at once."""
    return ("cat", str(computed / FILE_NAME))


def warnings_in(logs):
    return [entry["event"] for entry in logs if entry["log_level"] == "warning"]


@pytest.mark.parametrize("month", [1, 6])
def test_the_atlas_agrees_with_pyiri_between_its_grid_points(computed, month):
    import PyIRI.main_library

    random = np.random.default_rng(month)
    latitude, longitude = random.uniform(-80, 80, 60), random.uniform(-180, 180, 60)
    hours = np.array([0.25, 5.5, 13.75, 23.5])
    f2, *_ = PyIRI.main_library.IRI_monthly_mean_par(2025, month, hours, longitude, latitude, PyIRI.coeff_dir)
    time_s = datetime(2025, month, 16, tzinfo=UTC).timestamp() + 3600 * hours[:, None]

    atlas = CachedMaps(wait=True, folder=computed, command=FAILING).atlas()
    ours = np.moveaxis(atlas.levels(latitude, longitude, time_s), 0, 2)
    errors = np.abs(ours / np.stack([f2["fo"], f2["hm"]], axis=-1) - 1)
    assert (np.median(errors, axis=(0, 1, 2)) < 0.01).all()
    assert np.percentile(errors[..., 0], 99) < 0.03
    assert np.percentile(errors[..., 1], 90) < 0.05  # it depends on foE, where PyIRI's model is not ours


@pytest.mark.parametrize(("true", "inferred"), [(0, 0), (55, 55), (140, 140), (250, 160)])
def test_the_sunspot_number_is_read_back_through_wild_soundings(computed, true, inferred):
    levels = CachedMaps(wait=True, folder=computed).atlas().levels(50.0, 10.0, 1.7e9 + 3600 * np.arange(24.0))
    fof2_mhz = at_sunspots(levels, true)[:, 0]
    fof2_mhz[[3, 14]] = 25, 0.6
    assert sunspots_of(levels, fof2_mhz) == pytest.approx(inferred, abs=1)


@pytest.mark.parametrize(
    "damage", [lambda b: b"", lambda b: b[:-99], lambda b: b[:9999] + b"xy" + b[10_001:]]
)
def test_a_damaged_cache_is_made_again(computed, copying, tmp_path, damage):
    whole = (computed / FILE_NAME).read_bytes()
    (tmp_path / FILE_NAME).write_bytes(damage(whole))
    with capture_logs() as logs:
        assert CachedMaps(wait=True, folder=tmp_path, command=copying).atlas()
    assert warnings_in(logs) == ["cached maps are unusable"]
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [whole]


def test_a_cache_that_cannot_be_written_only_warns(copying, tmp_path):
    (tmp_path / "file").touch()
    maps = CachedMaps(wait=True, folder=tmp_path / "file" / "cache", command=copying)
    with capture_logs() as logs:
        assert maps.atlas() is maps.atlas() is not None
    assert (warnings_in(logs), maps.problem) == (["the monthly maps cannot be cached"], None)


def test_a_failing_child_is_named_once_and_not_started_at_every_call(tmp_path):
    maps = CachedMaps(wait=True, folder=tmp_path, command=FAILING)
    with capture_logs() as logs:
        assert [maps.atlas(), maps.atlas()] == [None, None]
    assert warnings_in(logs) == ["going on without the monthly maps"]
    assert "No module named 'a_missing_library'" in maps.problem


def settle(maps):
    deadline = time.monotonic() + 20
    while maps.pending:
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_the_daemon_does_not_wait_for_the_child(copying, tmp_path):
    gate = tmp_path / "go"
    held = ("sh", "-c", 'until [ -e "$0" ]; do sleep 0.01; done; exec "$@"', str(gate), *copying)
    maps = CachedMaps(wait=False, folder=tmp_path, command=held)
    assert (maps.atlas(), maps.pending) == (None, True)
    gate.touch()
    settle(maps)
    assert maps.atlas()


def test_closing_ends_the_child(tmp_path):
    maps = CachedMaps(wait=False, folder=tmp_path, command=("sleep", "60"))
    maps.atlas()
    maps.close()
    settle(maps)
    assert (maps.atlas(), maps.problem) == (None, None)


def test_pyiri_stays_out_of_the_daemon(computed):
    script = (
        "import sys, pathlib; from skypick_adapters.climate import CachedMaps;"
        "assert CachedMaps(wait=True, folder=pathlib.Path(sys.argv[1])).atlas();"
        "assert 'PyIRI' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script, computed], check=True)
