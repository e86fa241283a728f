"""TOML as people type it: why it does not parse, and numbers that may not say what was meant."""

import re
import tomllib
from collections.abc import Iterator
from typing import Any

from skypick.validation import printable
from skypick_adapters.config.commas import decimal_comma_warning

KEY_PARTS = 32  # tomllib takes time and memory as the square of this

_STRING_OR_COMMENT = re.compile(
    r'''"""(?:[^"\\]++|\\.|"(?!""))*+"{0,5}|"(?:[^"\\\n]++|\\.)*+"?'''
    r"""|'''(?:[^']++|'(?!''))*+'{0,5}|'[^'\n]*+'?|#[^\n]*+""",
    re.DOTALL,
)
_LONG_KEY = re.compile(rf"(?:\.[ \t]*+[\w-]++[ \t]*+){{{KEY_PARTS}}}")
_NUMBERS = re.compile(
    r"\bfrequencies_mhz\s*=\s*\[(?P<frequencies>[^\[\]]*+)"
    r"|\b(?P<key>\w+_(?:km|w|hz|s|bps))\s*=\s*(?P<grouped>[1-9]\d?\.\d{3})\b"
)
_HINTS = {
    "^\\s*```": "delete the lines of ``` that came with a copied example",
    r"\\": "write a path that has backslashes in 'single quotes'",
    "[\u00a0\u202f]": "the line has a no-break space; type a plain one",
    '°.*"\\s*[NSEWсюзв]': "write a place that has seconds between '''three single quotes'''",
    "[“”„«»‘’]": "the line has typographic quotes; type plain ones",
    "[−–—]\\s*\\d": "the line has a dash; type a plain minus",
    r"=\s*[+-]?\d+[, ]\d|\d,0\d": "write a decimal point, not a decimal comma, and no thousands mark",
    r"=\s*\[?[+-]?[\d.]++\s*%": "write a share as a number: 0.05 for 5 %",
    r"(?i)=\s*\[?[+-]?[\d.]++\s*(?!e[\d+-])[^\W\d_]": "write the number alone; the key's name gives its unit",
    r"(?i)=\s*(?:true|false|yes|no|on|off)\s*$": "write true or false, in lower case",
    r"=\s*\[?(?!true|false)[^\W\d_]": 'write text in "quotes"',
}


def _bare(text: str) -> str:
    """Without comments, and with one letter for each string. Lines keep their numbers."""
    return _STRING_OR_COMMENT.sub(
        lambda found: "" if found[0][0] == "#" else "s" + "\n" * found[0].count("\n"), text
    )


def _line_number(found: re.Match[str]) -> int:
    return found.string.count("\n", 0, found.start()) + 1


def parse(text: str) -> dict[str, Any]:
    """Raises ValueError, which gives a hint and never the line, as that may hold a password."""
    if found := _LONG_KEY.search(_bare(text)):
        raise ValueError(f"a key may have at most {KEY_PARTS} dotted parts (at line {_line_number(found)})")
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise ValueError("brackets are nested too deeply") from None
    except ValueError as error:
        place = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1].partition("#")[0][:1000] if place else ""
        hint = next((f"; {hint}" for pattern, hint in _HINTS.items() if re.search(pattern, line)), "")
        raise ValueError(printable(str(error)) + hint) from None


def doubtful_numbers(text: str) -> Iterator[str]:
    """Valid TOML in which a comma may be a decimal one, or a point may mark thousands."""
    for found in _NUMBERS.finditer(_bare(text)):
        if number := found["grouped"]:
            yield (
                f"line {_line_number(found)}: {printable(found['key'], 40)} {number} is read as "
                f"{float(number):g}; if the point marks thousands, write {number.replace('.', '')}"
            )
        elif warning := decimal_comma_warning(found["frequencies"]):
            yield f"line {_line_number(found)}: in frequencies_mhz, {warning}"
