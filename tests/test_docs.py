"""The manual's commands run, its samples load, and its tables name all that the models have."""

import json
import re
import shlex
import tomllib
from pathlib import Path
from typing import get_args

import pytest

from skypick.messages import Recommendation
from skypick.schedule.plan import read_plans
from skypick.settings import ClientSettings, Settings
from skypick.sounding import RefusalReason, Sounding

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
OFFLINE = ("init", "check", "plan", "fit", "replay")


def text(name):
    return (ROOT / name).read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text(page), re.DOTALL | re.MULTILINE)


def commands(page):
    lines = "".join(blocks(page, "sh")).replace("\\\n", "").splitlines()
    words = (shlex.split(line, comments=True) for line in lines)
    return [each[1:] for each in words if each[:1] == ["skypick"]]


@pytest.mark.parametrize("page", ["README.md", "docs/commands.md", "docs/replay.md"])
def test_the_offline_commands_run(cli, page, tmp_path, monkeypatch):
    for folder in ("config", "tests"):
        (tmp_path / folder).symlink_to(ROOT / folder)
    monkeypatch.chdir(tmp_path)
    offline = [each for each in commands(page) if each[0] in OFFLINE]
    assert offline
    for arguments in offline:
        ran = cli(*arguments)
        assert ran.status == 0, (arguments, ran.err)


def test_every_option_in_an_example_exists(cli):
    examples = [each for page in PAGES for each in commands(page)]
    assert len(examples) > 10
    for name, *arguments in examples:
        known = re.findall(r"--[\w-]+", cli(name, "--help").out)
        assert {each for each in arguments if each.startswith("--")} <= set(known), (name, arguments)


def test_the_readmes_table_is_what_plan_prints(cli):
    (arguments,) = [each for each in commands("README.md") if each[0] == "plan"]
    printed = cli(*arguments).out.splitlines()
    assert set(blocks("README.md", "text")[0].splitlines()) <= set(printed)


def test_config_samples_load():
    tables = [tomllib.loads(block) for page in PAGES for block in blocks(page, "toml")]
    assert len(tables) > 3
    for table in tables:
        ClientSettings.model_validate({"mqtt": table} if "username" in table else table)


def test_the_sample_sounding_loads():
    assert Sounding.model_validate(json.loads(blocks("docs/mqtt.md", "json")[0])).fof2_mhz == 5.7


def test_every_config_key_is_described():
    schema = Settings.model_json_schema()
    keys = {key for table in schema["$defs"].values() for key in table["properties"]}
    assert keys - set(re.findall(r"`(\w+)`", text("docs/configuration.md"))) == set()


def test_every_field_and_reason_is_described():
    names = {*Recommendation.model_json_schema()["properties"], *get_args(RefusalReason)}
    assert names - set(re.findall(r"`(\w+)`", text("docs/mqtt.md"))) == set()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r'(?:\]\(|src=")(?!https?:)([^)#"]*)#?([^)"]*)[)"]', text(page)):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", text(path), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in text("README.md")] == []


def test_the_sample_plan_is_whole():
    (plan,) = read_plans(blocks("docs/schedule.md", "text")[0])
    assert (plan.link, plan.changes[0].frequency_hz) == ("north", 10_350_000)
