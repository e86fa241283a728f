import re
from pathlib import Path

from skypick.selection.link import DEFAULT_RELIABILITY
from skypick.settings import Settings

MANUAL = (Path(__file__).parents[2] / "docs/configuration.md").read_text(encoding="utf-8")


def test_each_number_that_the_manual_gives_as_a_default_is_the_default():
    tables = Settings.model_json_schema()["$defs"].values()
    defaults = {key: field.get("default") for table in tables for key, field in table["properties"].items()}
    stated = {key: float(text) for key, text in re.findall(r"^\| `(\w+)` \| ([\d.]+)", MANUAL, re.MULTILINE)}
    assert len(stated) > 10
    assert stated.items() <= (defaults | {"reliability": DEFAULT_RELIABILITY}).items()
