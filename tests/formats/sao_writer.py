"""Writes simulated SAO 4.3 records for tests. It shares no code with the reader."""

from datetime import UTC, datetime

NOON = datetime(2026, 3, 15, 12, tzinfo=UTC)
SLOTS = {"fof2": 1, "md": 3, "mufd": 4, "foe": 9, "ff": 22, "d": 24, "hmf2": 32, "yf2": 37}


def _lines(values, form, per_line):
    cells = [value if isinstance(value, str) else format(value, form) for value in values]
    return ["".join(cells[i : i + per_line]) for i in range(0, len(cells), per_line)]


def _trace_groups(first, trace):
    frequency_mhz, virtual_height_km, *amplitudes = trace
    groups = {first: (virtual_height_km, "8.3f", 15), first + 4: (frequency_mhz, "8.3f", 15)}
    if amplitudes:
        groups[first + 2] = (amplitudes[0], "3d", 40)
    return groups


def sao_record(
    time=NOON,
    station="SIM01",
    *,
    trace=None,
    f1_trace=None,
    e_trace=None,
    profile=None,
    place=(1.4, 70.0, 55.5, 37.3),
    flags=None,
    description=None,
    stamp=None,
    extra_groups=None,
    version=5,
    **scaled,
):
    """One record as text.

    A trace is (frequencies in MHz, heights in km), with amplitudes in dB as an optional third list.
    A profile is (true heights in km, plasma frequencies in MHz).
    `place` is the gyrofrequency, dip, latitude and east longitude. `scaled` takes the keys of SLOTS.
    `flags` maps ARTIST flag numbers to values, and `extra_groups` group numbers to (values, format,
    values a line). A string in place of a number is written as it is.
    """
    characteristics = [9999.0] * 49
    for name, value in scaled.items():
        characteristics[SLOTS[name] - 1] = value
    groups = {
        1: (place, "7.3f", 16),
        2: (description or [f"DPS-4D 001/{station}, NAME Simulated"], "", 1),
        3: (stamp or f"AA{time:%Y%j%m%d%H%M%S}", "", 120),
        4: (characteristics, "8.3f", 15),
    }
    if flags:
        groups[5] = ([flags.get(number, 0) for number in range(1, 21)], "2d", 60)
    for first, points in ((7, trace), (12, f1_trace), (17, e_trace)):
        if points is not None:
            groups |= _trace_groups(first, points)
    if profile:
        height_km, plasma_mhz = profile
        groups |= {51: (height_km, "8.3f", 15), 52: (plasma_mhz, "8.3f", 15)}
    groups |= extra_groups or {}
    index = [len(groups[number][0]) if number in groups else 0 for number in range(1, 80)]
    lines = _lines([*index, version], "3d", 40)
    for number in sorted(groups):
        lines += _lines(*groups[number])
    return "\n".join(lines) + "\n"
