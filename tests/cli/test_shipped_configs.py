"""The starter config and the example station, through a simulated day."""

from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
import pytest

from skypick.simulation import simulate_sounding
from skypick_adapters.config import load_settings

ROOT = Path(__file__).parents[2]
MIDNIGHT = datetime(2026, 3, 15, tzinfo=UTC)


@pytest.mark.parametrize("name", ["adapters/skypick_adapters/cli/starter.toml", "config/station.toml"])
def test_every_link_counts_all_rays_and_follows_the_day(cli, tmp_path, name):
    rng, day = np.random.default_rng(0), tmp_path / "day.jsonl"
    times = (MIDNIGHT + timedelta(hours=hour) for hour in range(24))
    place = {"latitude_deg": 53, "longitude_deg": 20}
    day.write_text("\n".join(simulate_sounding(each, rng, **place).model_dump_json() for each in times))
    ran = cli("replay", day, "--config", ROOT / name, "--json")
    for link in load_settings(ROOT / name).links:
        hours = [each for each in ran.objects if each["link"] == link.name]
        assert not link.ray_isolation
        assert [each["status"] for each in hours] == ["ok"] * 24
        assert hours[11]["frequency_hz"] > 1.5 * hours[1]["frequency_hz"]
        of_the_muf = [each["frequency_hz"] / each["muf_hz"] for each in hours]
        assert 0.7 < np.median(of_the_muf) < max(of_the_muf) < 1
        assert all(each["worst_coherence_bandwidth_hz"] > 0 for each in hours)
        assert all(bool(each["modem_mode"]) == bool(link.modem) for each in hours)
