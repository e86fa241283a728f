"""The state files of every format open whole."""

import json
import shutil
from datetime import timedelta
from pathlib import Path

from skypick_adapters.live.state import FORMAT, StateFile
from tests.service.rig import Rig
from tests.service.scene import NOON, link

SAMPLES = Path(__file__).parents[1] / "samples"


def opened(tmp_path, number, *links, **tables):
    """A service that started from the sample, the sample, and what the service saves of it."""
    sample = Path(shutil.copy(SAMPLES / f"state-format-{number}.json", tmp_path / "state.json"))
    rig, document = Rig(*links, utc=NOON + timedelta(minutes=11), **tables), json.loads(sample.read_text())
    file = StateFile(tmp_path)
    rig.service.restore(file.load(), rig.now)
    rig.advance()
    file.save(rig.service.memory())
    file.close()
    return rig, document, json.loads(sample.read_text())


def test_format_1_opens_whole_and_each_history_starts_from_its_last_sounding(tmp_path):
    held = link(sounders=["PAPER"], min_dwell_s=3600)
    rig, before, after = opened(tmp_path, 1, held, soundings={"confirm_jumps": True})
    assert (rig.said.status, rig.said.frequency_hz, rig.said.held) == ("ok", 8_660_000, True)
    assert "sudden jump" in rig.said.warnings[-1]
    histories = after.pop("histories")
    assert after == before | {"format": FORMAT}
    assert histories["PAPER"] == {"rows": [[NOON.timestamp() + 300, 5.7, 500]]}
    assert len(histories["SIM"]["rows"]) == 1


def test_format_2_opens_whole_with_its_history_and_what_was_learnt(tmp_path):
    rig, before, after = opened(tmp_path, 2, link(radio={"power_w": 10_000}, ray_isolation=True))
    assert after == before | {"format": FORMAT}
    assert rig.service.memory().model_dump(mode="json", exclude_none=True) | {"format": 2} == before
    assert (rig.said.status, rig.said.frequency_hz) == ("ok", 7_420_000)  # 6.18 MHz was silent
    assert "no_data" not in {step.status for step in rig.outlooks()[0].outlook}  # it takes a day's history


def test_the_present_format_has_a_sample():
    assert json.loads((SAMPLES / f"state-format-{FORMAT}.json").read_text())["format"] == FORMAT
