"""A `tx_antenna` or `rx_antenna` table."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from skypick.physics import antennas
from skypick.physics.arrays import Array
from skypick.settings.section import Number, Section

_Point = tuple[Annotated[Number, Field(ge=0, le=90)], Annotated[Number, Field(ge=-100, le=60)]]


class AntennaSettings(Section):
    """An antenna's gain by elevation: a `kind`, or a table."""

    kind: Literal["dipole", "vertical"] | None = None
    """A horizontal half-wave dipole, broadside to the path, or a quarter-wave vertical on the ground."""
    height_m: Annotated[Number, Field(gt=0, le=300)] | None = None
    """Of a dipole, over the ground."""
    gain_dbi: tuple[_Point, ...] = Field(default=(), max_length=1000)
    """[[elevation in degrees, gain in dBi], ...]. Beyond its ends the nearest gain holds."""

    @model_validator(mode="before")
    @classmethod
    def _is_a_table(cls, table: Any) -> Any:
        if isinstance(table, str | list):
            raise ValueError(
                'write { kind = "dipole", height_m = 10 }, { kind = "vertical" } '
                "or { gain_dbi = [[elevation_deg, gain], ...] }"
            )
        return table

    @model_validator(mode="after")
    def _is_one_antenna(self) -> Self:
        if bool(self.kind) == bool(self.gain_dbi):
            raise ValueError("give either kind, or gain_dbi as [[elevation_deg, gain], ...]")
        if (self.kind == "dipole") != (self.height_m is not None):
            raise ValueError("a dipole needs height_m, and no other antenna takes it")
        if len({elevation for elevation, _ in self.gain_dbi}) < len(self.gain_dbi):
            raise ValueError("gain_dbi names an elevation twice; each pair is [elevation_deg, gain]")
        return self

    def gain_at_dbi(self, frequency_mhz: Array, elevation_rad: Array) -> Array:
        match self.kind:
            case "dipole":
                return antennas.dipole_dbi(frequency_mhz, elevation_rad, self.height_m or 0)
            case "vertical":
                return antennas.vertical_dbi(frequency_mhz, elevation_rad)
            case None:
                return antennas.tabled_dbi(elevation_rad, self.gain_dbi)
