"""A latitude or a longitude as people write it: -105.3, 105.3W, N55°45' or 55,75 с.ш."""

import re
import unicodedata

_MARKS = str.maketrans("′’″”º˚−–", "''\"\"°°--")
_RUSSIAN = {r"С\.? ?Ш\.?": "N", r"Ю\.? ?Ш\.?": "S", r"В\.? ?Д\.?": "E", r"З\.? ?Д\.?": "W"}
_NUMBER = r"\d++(?:[.,]\d++)?+"
_ANGLE = re.compile(
    rf"(?P<sign>[+-])?(?P<degrees>{_NUMBER}) ?[°:]? ?"
    rf"(?:(?P<minutes>{_NUMBER}) ?[':]? ?(?:(?P<seconds>{_NUMBER}) ?(?:\"|'')?)?)?"
)


def plain_angles(text: str) -> str:
    """In capitals, with keyboard marks, and with N, S, E and W for the hemispheres."""
    text = " ".join(unicodedata.normalize("NFKC", text.translate(_MARKS)).upper().strip("()[] ").split())
    for words, letter in _RUSSIAN.items():
        text = re.sub(words, letter, text)
    return text


def degrees(angle: str) -> float | None:
    """Of one plain angle, south and west negative; None if it is none. Raises ValueError if it is wrong."""
    found = _ANGLE.fullmatch(angle.strip("NSEW "))
    if not found:
        return None
    parts = [float(each.replace(",", ".")) for each in found.group("degrees", "minutes", "seconds") if each]
    if any(part >= 60 for part in parts[1:]) or any(part % 1 for part in parts[:-1]):
        raise ValueError("minutes and seconds must be under 60, and follow whole degrees")
    if found["sign"] and re.search("[NSEW]", angle):
        raise ValueError("give a sign or a letter for the hemisphere, not both")
    size = sum(part / 60.0**at for at, part in enumerate(parts))
    return -size if re.search("[-SW]", angle) else size
