"""Advice in words and columns, for a terminal."""

from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from typing import TYPE_CHECKING

from pydantic_core import to_json

from skypick.messages import Recommendation
from skypick.outlook import Outlook
from skypick.validation import iso, printable
from skypick.words import BASES, LIMITS, ray_name

if TYPE_CHECKING:  # so that `status` starts without SciPy
    from skypick.replay import Summary
    from skypick.selection.advice import Advice

WIDTH = 80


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


def rate(bit_rate_bps: float | None) -> str:
    return number(bit_rate_bps, ".2g" if (bit_rate_bps or 0) < 10 else ".0f")


def choice_words(advice: Recommendation) -> str:
    """The frequency and what it carries, or why there is none."""
    if advice.status != "ok":
        return printable(f"{advice.status}: {advice.detail or advice.reason}", 600)
    frequency = f"{number(advice.frequency_hz, '.8g', 1e6)} MHz{' (held)' if advice.held else ''}"
    bandwidth = f"F_k {number(advice.coherence_bandwidth_hz, '.2f', 1e3)} kHz"
    limit = f" (limited by {LIMITS[advice.bit_rate_limit]})" if advice.bit_rate_limit else ""
    plain = f"{rate(advice.bit_rate_bps)} bit/s{limit}"
    if advice.modem_mode:
        modem = f"{rate(advice.modem_bit_rate_bps)} bit/s in modem mode {printable(advice.modem_mode)}"
        return f"{frequency}, {modem}; {bandwidth}, plain FSK {plain}"
    return f"{frequency}, {bandwidth}, {plain}"


def advice_words(advice: Recommendation) -> str:
    """On one line. The basis is named unless it is a fresh sounding."""
    parts = [choice_words(advice)]
    if advice.status == "ok":
        parts += [f"ray {_ray(advice)}", f"MUF {number(advice.muf_hz, '.2f', 1e6)} MHz"]
    basis = f"; from {BASES[advice.basis]}" if advice.basis and advice.basis != "sounding" else ""
    return ", ".join(parts) + basis


def _ray(advice: Recommendation) -> str:
    return ray_name(advice.ray_kind or "low", advice.hops) if advice.hops else "-"


def _time_words(time: datetime | None, now: datetime | None) -> str:
    """With the date, unless that is today's."""
    if time is None:
        return "-"
    time = time.astimezone(UTC)
    return f"{time:%H:%MZ}" if now is None or time.date() == now.date() else f"{time:%Y-%m-%d %H:%MZ}"


def _advice_cells(advice: Recommendation, now: datetime | None) -> dict[str, str]:
    chosen = {
        "MHz": number(advice.frequency_hz, ".3f", 1e6),
        "F_k kHz": number(advice.coherence_bandwidth_hz, ".2f", 1e3),
        "bit/s": rate(advice.modem_bit_rate_bps or advice.bit_rate_bps),
        "modem": printable(advice.modem_mode or "-"),
        "ray": _ray(advice),
    }
    return {
        "link": printable(advice.link),
        "km": f"{advice.distance_km:.0f}",
        "status": advice.status,
        **(chosen if advice.status == "ok" else dict.fromkeys(chosen, "-")),
        "MUF": number(advice.muf_hz, ".2f", 1e6),
        "basis": advice.basis if advice.basis and advice.basis != "sounding" else "-",
        "sounder": printable(advice.station or "-"),
        "time": _time_words(advice.sounding_time, now),
    }


def advice_table(links: Sequence[Recommendation], now: datetime | None = None) -> list[str]:
    """A row for each link, and under them why any has no advice. `modem` and `basis` show only if needed."""
    cells = [_advice_cells(each, now) for each in links]
    if not cells:
        return []
    heads = [
        head for head in cells[0] if head not in ("modem", "basis") or any(row[head] != "-" for row in cells)
    ]
    left = [at for at, head in enumerate(heads) if head in ("link", "status", "modem", "basis", "sounder")]
    lines = columns([heads, *([row[head] for head in heads] for row in cells)], left)
    return lines + [f"{printable(each.link)}: {advice_words(each)}" for each in links if each.status != "ok"]


def outlook_table(outlook: Outlook) -> list[str]:
    heads = ("  outlook", "status", "MHz", "bit/s", "MUF", "foF2", "its middle 80 %")
    rows = [
        (
            f"  {step.time:%H:%MZ}",
            step.status,
            number(step.frequency_hz, ".3f", 1e6),
            rate(step.modem_bit_rate_bps or step.bit_rate_bps) + " (modem)" * bool(step.modem_mode),
            number(step.muf_hz, ".2f", 1e6),
            number(step.fof2_mhz, ".2f"),
            " to ".join(f"{end:.2f}" for end in step.fof2_range_mhz or ()) or "-",
        )
        for step in outlook.outlook
    ]
    return columns([heads, *rows], left=(0, 1))


def summary_table(summary: "Summary") -> list[str]:
    rows = [
        (
            each.link,
            f"{100 * each.path_share:.0f} %",
            number(each.retunes_a_day, ".1f"),
            number(each.median_coherence_bandwidth_hz, ".2f", 1e3),
            "-" if each.median_gain is None else f"x{each.median_gain:.2f}",
            "-" if each.under_luf_share is None else f"{100 * each.under_luf_share:.0f} %",
        )
        for each in summary.finish()
    ]
    heads = (
        "link",
        "time with a path",
        "retunes a day",
        "median F_k kHz",
        "gain over 0.85 MUF",
        "0.85 MUF < LUF",
    )
    title = (
        f"Summary of {summary.span_s / 3600:.1f} h. The gain is the model's, not a measurement on the air."
    )
    return [title, *columns([heads, *rows])]


def advice_json(advice: "Advice", outlook: Outlook | None = None) -> str:
    """The published message, with the candidates' rows and the outlook's steps if they were asked for."""
    added = {"candidates": advice.candidates, "outlook": outlook.outlook if outlook else None}
    more = "".join(f',"{key}":{to_json(rows).decode()}' for key, rows in added.items() if rows is not None)
    return f"{advice.recommendation.model_dump_json()[:-1]}{more}}}"
