"""Layers and advice in words and columns, for a terminal."""

from collections.abc import Iterable, Sequence
from datetime import datetime

from pydantic_core import to_json

from skypick.messages import Recommendation
from skypick.selection.advice import Advice
from skypick.validation import iso, printable
from skypick.words import layer_words as layer_words

_ADVICE_HEADS = (
    "link",
    "km",
    "status",
    "MHz",
    "F_k kHz",
    "bit/s",
    "hops",
    "MUF",
    "sounder",
    "sounding",
)
# Head, key of the row, format, and the unit in the key's own.
_CANDIDATE_COLUMNS = (
    ("f MHz", "frequency_hz", ".3f", 1e6),
    ("φ°", "incidence_deg", ".2f", 1),
    ("C1", "c1", ".3f", 1),
    ("Lg km", "layer_group_path_km", ".0f", 1),
    ("LF km", "layer_real_path_km", ".0f", 1),
    ("Ks", "sphericity", ".3f", 1),
    ("Le km", "equivalent_path_km", ".0f", 1),
    ("Ls km", "free_path_km", ".0f", 1),
    ("d²", "diffraction", ".1e", 1),
    ("σφ", "phase_deviation_rad", ".2f", 1),
    ("delay µs", "delay_spread_s", ".1f", 1e-6),
    ("γ²", "rice_factor", ".2g", 1),
    ("F_k kHz", "coherence_bandwidth_hz", ".2f", 1e3),
    ("elev°", "elevation_deg", ".1f", 1),
    ("SNR dB", "snr_db", ".1f", 1),
    ("bit/s", "bit_rate_bps", ".0f", 1),
)


def number(value: float | None, form: str, unit: float = 1) -> str:
    return "-" if value is None else format(value / unit, form)


def clock(time: datetime | None) -> str:
    return iso(time) if time else "-"


def columns(rows: Sequence[Sequence[str]], left: Iterable[int] = (0,)) -> list[str]:
    """Aligned lines. Unlike a table fitted to the terminal, it never cuts a figure short."""
    widths, flush_left = [max(map(len, column)) for column in zip(*rows, strict=True)], set(left)
    return [
        "  ".join(
            cell.ljust(width) if at in flush_left else cell.rjust(width)
            for at, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in rows
    ]


def advice_words(advice: Recommendation) -> str:
    if advice.status != "ok":
        return printable(f"{advice.status}: {advice.detail or advice.reason}", 600)
    return (
        f"{number(advice.frequency_hz, '.8g', 1e6)} MHz{' (held)' if advice.held else ''}, "
        f"F_k {number(advice.coherence_bandwidth_hz, '.2f', 1e3)} kHz, "
        f"{number(advice.bit_rate_bps, '.0f' if (advice.bit_rate_bps or 0) >= 10 else '.2g')} bit/s "
        f"(limited by {advice.bit_rate_limit}), {advice.hops} hop{'' if advice.hops == 1 else 's'}, "
        f"MUF {number(advice.muf_hz, '.2f', 1e6)} MHz"
    )


def _advice_row(advice: Recommendation) -> list[str]:
    chosen = [
        number(advice.frequency_hz, ".3f", 1e6),
        number(advice.coherence_bandwidth_hz, ".2f", 1e3),
        number(advice.bit_rate_bps, ".0f"),
        number(advice.hops, ".0f"),
    ]
    return [
        printable(advice.link),
        f"{advice.distance_km:.0f}",
        advice.status,
        *(chosen if advice.status == "ok" else ["-"] * len(chosen)),
        number(advice.muf_hz, ".2f", 1e6),
        printable(advice.station or "-"),
        f"{advice.sounding_time:%H:%MZ}" if advice.sounding_time else "-",
    ]


def advice_table(links: Sequence[Recommendation]) -> list[str]:
    """A row for each link, and under them why any has no advice."""
    lines = columns([_ADVICE_HEADS, *map(_advice_row, links)], left=(0, 2, 8))
    return lines + [f"{printable(each.link)}: {advice_words(each)}" for each in links if each.status != "ok"]


def advice_json(advice: Advice) -> str:
    """The published message, with the candidates' rows if they were asked for."""
    message = advice.recommendation.model_dump_json()
    if advice.candidates is None:
        return message
    return f'{message[:-1]},"candidates":{to_json(advice.candidates).decode()}}}'


def candidate_table(advice: Advice) -> list[str]:
    """The columns of the paper's Table 1, in its order and units, and then ours."""
    if not advice.candidates:
        return []
    shown = [
        each for each in _CANDIDATE_COLUMNS if any(row[each[1]] is not None for row in advice.candidates)
    ]
    rows = [[*(head for head, *_ in shown), ""]]
    for row in advice.candidates:
        chosen = row["usable"] and row["frequency_hz"] == advice.recommendation.frequency_hz
        verdict = "<- chosen" if chosen else row["reason"] or ""
        rows.append([*(number(row[key], form, unit) for _, key, form, unit in shown), verdict])
    hops = advice.recommendation.hops or 1
    return [*([f"Over {hops} hops:"] if hops > 1 else []), *columns(rows, left=[len(shown)])]
