import re
import textwrap
from pathlib import Path

from skypick.fitting import fit_layer
from skypick.sounding import Sounding
from skypick_adapters.formats.names import identify
from skypick_adapters.formats.options import Origin, ReadOptions
from tests.formats.outcomes import NOON, soundings

PAGE = (Path(__file__).parents[2] / "docs" / "inputs.md").read_text(encoding="utf-8")


def test_each_example_gives_its_layer():
    examples = re.findall(r"(?s)```\w+\n(.*?)```", PAGE)
    assert len(examples) == 3
    for example in examples:
        records = soundings(example)
        assert records[0].time == NOON
        assert all(5.6 < fit_layer(record).fof2_mhz < 5.9 for record in records)


def test_each_field_is_listed_with_names_that_are_known():
    section = PAGE.partition("## Fields and column names")[2].partition("\n## ")[0]
    rows = [names for line in section.splitlines() if (names := re.findall(r"`(.+?)`", line))]
    assert {names[0] for names in rows} >= set(Sounding.model_fields) - {
        "trace",
        "f1_trace",
        "e_trace",
        "profile",
    }
    for names in rows:
        assert {identify(name).field for name in names} == {names[0]}


def test_the_architectures_toy_format_reads_its_example():
    page = (Path(__file__).parents[2] / "docs/architecture.md").read_text(encoding="utf-8")
    exec(textwrap.dedent(re.search(r"(?s)```python\n(.*?) *```", page)[1]), toy := {})
    origin = Origin(ReadOptions(station="A", time_zone="+03:00"))
    good, bad = toy["read_toy"](["TOY 2026-03-15T15:00 5.7 300\n\nTOY noon 5.7 300\n"], origin)
    assert (good.time, good.fof2_mhz, bad.detail[:12]) == (NOON, 5.7, "line 3: time")
