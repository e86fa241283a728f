"""A config's failed validation, in the words of a TOML file."""

import re
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from skypick.settings.section import suggestion
from skypick.validation import describe_problem, printable

_MOST_LINES = 10


class ConfigError(Exception):
    """A config that cannot be used. The message names the file, the key and the cause, and no secret."""


def first_few(lines: Iterable[str]) -> Iterator[str]:
    remaining = iter(lines)
    yield from islice(remaining, _MOST_LINES)
    if next(remaining, None):
        yield "and more; mend these first"


def _cause(problem: ErrorDetails) -> str:
    value, context = problem["input"], problem.get("ctx", {})
    match problem["type"]:
        case "literal_error":
            known = re.findall(r"'([^']+)'", context["expected"])
            return suggestion(str(value), known)
        case "too_short" if not value:
            return "must not be empty"
        case "model_type":
            return "must be a table, as { key = value, ... }"
        case "too_long" if context.get("max_length") == 2:
            return f"must be two numbers, not {len(value)}; write a decimal point, not a decimal comma"
        case "float_parsing" | "int_parsing" if re.search(r"\d,\d", value):
            return "must be a number, with a decimal point and not a decimal comma"
        case "float_parsing" | "int_parsing":
            return "must be a number alone, without quotes or a unit"
    return problem["msg"]


def _describe(problem: ErrorDetails, table: dict[str, Any]) -> str:
    location = problem["loc"]
    if location == ("links",) and not table.get("links"):
        return "links: give at least one [[links]] table"
    if location in (("links",), ("stations",)) and problem["type"] == "tuple_type":
        return f"{location[0]}: write each as [[{location[0]}]], with double brackets"
    # A value in the wrong place, as in `mqtt = "mqtt://user:password@host"`, may hold a secret too.
    secret = location == ("mqtt",) or bool({"password", "host"} & set(location))
    text = describe_problem({**problem, "msg": _cause(problem)}, show_value=not secret)
    if len(location) > 1 and location[0] == "links" and isinstance(location[1], int):
        link = table["links"][location[1]]
        if isinstance(link, dict) and isinstance(link.get("name"), str):
            text += f" (link '{printable(link['name'], 64)}')"
    return text


def config_error(error: ValidationError, table: dict[str, Any], source: str) -> ConfigError:
    """A line for each of the first problems."""
    problems = error.errors(include_url=False)
    # A list whose items all failed is also reported as too short, which says nothing new.
    problems = [each for each in problems if each["type"] != "too_short" or not each["input"]] or problems
    lines = first_few(_describe(problem, table) for problem in problems)
    return ConfigError("\n".join(f"{source}: {line}" for line in lines))
