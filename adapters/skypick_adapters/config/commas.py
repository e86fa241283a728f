"""Tells a decimal comma from the commas of a list of frequencies."""

import re

from skypick.validation import printable

_TOP_OF_HF_MHZ = 30
_PAIR = re.compile(r"\d{1,2},\d{1,6}")  # more digits before the comma are no megahertz
_BEFORE_A_RANGE = re.compile(r"(?<![\d.])\d{1,6},\d{1,6}(?=:)|(?<=:)\d{1,6},\d{1,6}(?![\d.])")


def _is_odd_as_a_list(group: str) -> bool:
    """Whole megahertz are listed in order and within HF. Two of them may as well be one: 3,5 or 14,1."""
    if not re.fullmatch(r"\d{1,6}(?:,\d{1,6})++", group):
        return False
    numbers = [int(each) for each in group.split(",")]
    rising = sorted(set(numbers))
    if len(numbers) == 2:
        return numbers != rising or not 10 <= numbers[1] <= _TOP_OF_HF_MHZ
    return numbers not in (rising, rising[::-1]) or (len(numbers) % 2 == 0 and rising[-1] > _TOP_OF_HF_MHZ)


def decimal_comma_warning(frequencies: str) -> str | None:
    """For a list as it was typed. Where spaces or semicolons part the items, a bare comma is suspect."""
    groups = [group.strip(",") for group in frequencies.replace(";", " ").split() if group.strip(",")]
    for group in groups:
        if _is_odd_as_a_list(group) or (len(groups) > 1 and _PAIR.fullmatch(group)):
            found = _PAIR.match(group)
        else:
            found = None if "." in group else _BEFORE_A_RANGE.search(group)
        if found:
            whole, fraction = found[0].split(",")
            return (
                f"{printable(found[0])} is read as two numbers, {whole} and {fraction}; "
                f"if that is a decimal comma, write {whole}.{fraction}"
            )
    return None
