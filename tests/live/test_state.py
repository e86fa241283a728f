import shutil
from pathlib import Path

import pytest

from skypick.service import Memory
from skypick.settings import Settings
from skypick_adapters.live.state import StateFile
from skypick_adapters.system.files import state_dir
from tests.support.station import PAPER_LINK

SAMPLE = Path(__file__).parents[1] / "samples" / "state-format-1.json"
WILDCARD = SAMPLE.read_bytes().replace(b"east", b"ea#t")
EMPTY = Memory(soundings=[], unconfirmed=[], links={})


@pytest.mark.parametrize(
    "content", [b"", b"\0" * 99, b"\xff", b"[]", b"{}", b'{"format": 1}', WILDCARD, b"[" * 10**5]
)
def test_a_corrupt_file_is_set_aside_and_no_earlier_one_is_lost(tmp_path, content):
    (tmp_path / "state.json.corrupt").write_text("earlier")
    (tmp_path / "state.json").write_bytes(content)
    file = StateFile(tmp_path)
    assert file.load() is None
    file.save(EMPTY)
    assert (tmp_path / "state.json.corrupt").read_text() == "earlier"
    assert (tmp_path / "state.json.corrupt1").read_bytes() == content
    assert file.load() == EMPTY


def test_what_has_not_changed_is_not_written(tmp_path):
    file = StateFile(tmp_path)
    file.save(EMPTY)
    first = file.path.stat().st_ino
    file.save(EMPTY.model_copy())
    assert file.path.stat().st_ino == first


def test_a_second_daemon_keeps_out_of_the_folder_until_the_first_is_gone(tmp_path):
    shutil.copy(SAMPLE, tmp_path / "state.json")
    first, second = StateFile(tmp_path), StateFile(tmp_path)
    assert first.load().links
    assert second.load() is None
    second.save(EMPTY)
    assert "another daemon" in second.problem
    assert first.path.read_bytes() == SAMPLE.read_bytes()

    first.close()
    second.save(EMPTY)
    assert second.problem is None


def test_each_client_id_has_its_own_default_folder():
    folders = [state_dir(Settings(links=[PAPER_LINK], mqtt={"client_id": name})) for name in ("a", "../b")]
    assert folders[0] != folders[1]
    assert folders[0].parent == folders[1].parent
