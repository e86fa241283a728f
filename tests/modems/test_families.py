"""The shipped figures against docs/modems.md, which names the source of each."""

import re
from pathlib import Path

from skypick.settings.modem import FAMILIES

PAGE = Path(__file__).parents[2] / "docs/modems.md"


def test_every_mode_is_listed_with_its_figures_under_its_source():
    listed = {
        family: re.findall(r"^\| `(\S+)` \| (\d+) \| (-?\d+) \| (\d+) \| (\d+) \|", section, re.MULTILINE)
        for family, section in re.findall(r"^### `(\S+)`\n(.*?)(?=^#)", PAGE.read_text("utf-8"), re.M | re.S)
    }
    assert {
        family: [(name, *map(float, figures)) for name, *figures in rows] for family, rows in listed.items()
    } == {family: [tuple(mode.model_dump().values()) for mode in modes] for family, modes in FAMILIES.items()}
