"""Cuts JSON text into objects (alone, in an array or one a line), and finds the next after damage."""

import json
import re
from collections.abc import Iterable, Iterator
from typing import Any, cast

from skypick import limits
from skypick.sounding import Refusal
from skypick.validation import printable
from skypick_adapters.formats.cursor import Cursor

JsonObject = dict[str, Any]

_FIRST_WINDOW = 2**13
_MARGIN = 256
_LINE_END = re.compile(r"(?=\n)")
_AFTER_ZEROS = re.compile(r"(?=[^\0])")
_AFTER_RECORD = re.compile(r"[ \t]*,?[ \t]*(?:[\n\0{\[\]#/]|\Z)")


class Conflict:
    """The value of a key that an object gives twice, differently."""


def _fold_keys(pairs: list[tuple[str, Any]]) -> JsonObject:
    folded: JsonObject = {}
    for key, value in pairs:
        name = key.strip().lower()
        folded[name] = Conflict() if name in folded and folded[name] != value else value
    return folded


_DECODER = json.JSONDecoder(object_pairs_hook=_fold_keys, parse_int=float)


class _DamageError(Exception):
    def __init__(self, refusal: Refusal, parsed: int) -> None:
        self.refusal = refusal
        self.parsed = parsed


def _syntax_fault(error: json.JSONDecodeError, line: int, *, cut_off: bool) -> _DamageError:
    keys = re.findall(r'"(\w{1,40})"\s*:', error.doc[: error.pos])
    near = f" in or after {keys[-1]}" if keys else ""
    cause = f"the JSON is cut off{near}" if cut_off else f"broken JSON{near}: {error.msg.removesuffix(' at')}"
    if re.match(r",\s*[}\]]", error.doc[max(0, error.doc.rfind(",", 0, error.pos + 1)) : error.pos + 64]):
        cause = f"broken JSON{near}: remove the comma before the closing bracket"
    later = f" (seen on line {line + error.lineno - 1})" if error.lineno > 1 else ""
    return _DamageError(Refusal("unreadable", f"line {line}: {cause}{later}"), error.pos)


def _take_object(cursor: Cursor) -> JsonObject:
    size = _FIRST_WINDOW
    while True:
        window = cursor.ahead(size)
        try:
            record, end = _DECODER.raw_decode(window)
        except RecursionError:
            fault = Refusal("unreadable", f"line {cursor.line}: the JSON is nested too deeply")
            raise _DamageError(fault, len(window)) from None
        except json.JSONDecodeError as error:
            ran_out = error.msg.startswith("Unterminated")
            if len(window) < size or not (ran_out or error.pos > size - _MARGIN):
                cut_off = ran_out or re.fullmatch(r"[\w.+-]{0,9}\s*", window[error.pos :]) is not None
                raise _syntax_fault(error, cursor.line, cut_off=cut_off) from None
            if size >= limits.MESSAGE_BYTES:
                detail = f"line {cursor.line}: a record may take at most {limits.MESSAGE_BYTES >> 20} MiB"
                raise _DamageError(Refusal("too_large", detail), size) from None
            size *= 8
            continue
        # A stray brace would otherwise pass off the first half of a record as the whole.
        if not _AFTER_RECORD.match(cursor.ahead(end + _MARGIN), end):
            fault = Refusal("unreadable", f"line {cursor.line}: broken JSON: text follows the closing brace")
            raise _DamageError(fault, end)
        cursor.advance(end)
        return cast(JsonObject, record)


def _next_record(indent: int | None, *, in_array: bool) -> re.Pattern[str]:
    """What precedes the next record in this layout, so that an inner object is not taken for one."""
    if indent is None:
        return re.compile(r"[,}\n]\s{0,64}(?=\{)")
    side_by_side = r"|\} ?, ?(?=\{)" if in_array else ""
    return re.compile(rf"\n[ \t]{{0,{indent}}}(?=(?:\[\s{{0,64}}|, ?)?\{{){side_by_side}")


def json_objects(pieces: Iterable[str]) -> Iterator[tuple[int, JsonObject] | Refusal]:
    """Each object with its first line. Keys are in lower case, and every number is a float."""
    cursor = Cursor(pieces)
    in_array = False
    wasted = 0
    while mark := cursor.skip_blanks():
        line, indent = cursor.line, cursor.indent()
        if mark == "," or mark == ("]" if in_array else "["):
            in_array = in_array if mark == "," else not in_array
            cursor.advance(1)
        elif mark == "\0":  # C programs often send a string's terminator too.
            cursor.skip_to(_AFTER_ZEROS)
        elif mark != "{" and cursor.ahead(3).startswith(("#", "//", "```")):
            cursor.skip_to(_LINE_END)
        elif mark == "{":
            try:
                yield line, _take_object(cursor)
            except _DamageError as damage:
                yield damage.refusal
                # A cut-off record may have swallowed the next, so its text is searched again,
                # but only while that keeps the work in proportion to the input.
                wasted += damage.parsed
                cursor.advance(1 if wasted < 8 * cursor.passed + 2**20 else max(1, damage.parsed - 1))
                in_array &= cursor.skip_to(_next_record(indent, in_array=in_array))
        else:
            got = printable(cursor.ahead(20).partition("\n")[0])
            yield Refusal("unreadable", f"line {line}: a record must be a JSON object (got {got!r})")
            in_array &= cursor.skip_to(_next_record(None if in_array else 8, in_array=in_array))
    if in_array:
        yield Refusal(
            "unreadable", f"line {cursor.line}: the JSON is cut off before the array's closing bracket"
        )
