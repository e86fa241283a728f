"""A link's `modem`: a known family, or the user's own list of modes. docs/modems.md has the sources."""

from typing import Annotated, Literal

from pydantic import Field

from skypick.settings.section import Number, Section
from skypick.validation import Name


class ModemMode(Section):
    """What one mode of a modem carries, and what it needs."""

    name: Name
    bit_rate_bps: Number = Field(gt=0, le=1e7)
    snr_db: Number = Field(ge=-60, le=100)
    """Needed on a fading channel, with the noise taken in 3 kHz."""
    max_delay_ms: Number = Field(ge=0, le=1000)
    """The longest span of delays that it bears."""
    bandwidth_hz: Number = Field(default=3000, gt=0, le=1e6)
    """What its signal occupies."""


def _modes(*rows: tuple[str, float, float, float, float]) -> tuple[ModemMode, ...]:
    return tuple(
        ModemMode.model_validate(dict(zip(ModemMode.model_fields, row, strict=True))) for row in rows
    )


Family = Literal["mil-110", "stanag-4539", "codec2"]
FAMILIES: dict[Family, tuple[ModemMode, ...]] = {
    # MIL-STD-188-110C/D table XVI, second-hand
    "mil-110": _modes(
        ("75", 75, 2, 5, 3000),
        ("150", 150, 5, 5, 3000),
        ("300", 300, 7, 5, 3000),
        ("600", 600, 7, 2, 3000),
        ("1200", 1200, 11, 2, 3000),
        ("2400", 2400, 18, 2, 3000),
        ("4800", 4800, 27, 2, 3000),
    ),
    # MIL-STD-188-110C/D table C-XVII, second-hand
    "stanag-4539": _modes(
        ("3200", 3200, 14, 2, 3000),
        ("4800", 4800, 19, 2, 3000),
        ("6400", 6400, 23, 2, 3000),
        ("8000", 8000, 27, 2, 3000),
        ("9600", 9600, 31, 2, 3000),
    ),
    # codec2's README_data.md
    "codec2": _modes(
        ("datac13", 64, -4, 5, 200),
        ("datac4", 87, -4, 5, 250),
        ("datac0", 291, 0, 5, 500),
        ("datac3", 321, 0, 4, 500),
        ("datac1", 980, 5, 5, 1700),
    ),
}

Modes = Annotated[tuple[ModemMode, ...], Field(min_length=1, max_length=64)]
ModemSetting = Annotated[
    Family | Modes,
    Field(description="A family of modes, or a list of them. The link then takes the highest modem rate."),
]
