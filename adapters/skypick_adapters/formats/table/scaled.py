"""Tables of scaled values or layers, a row a sounding."""

from typing import Any

from skypick.sounding import Refusal, Sounding
from skypick_adapters.formats.options import Origin
from skypick_adapters.formats.records import LAYER_FIELDS, holds_layer, located, stated_sounding
from skypick_adapters.formats.table.rows import LAYER_NEEDS, Row, not_recognised
from skypick_adapters.formats.table.times import RowTimes


def read_scaled_row(row: Row, origin: Origin, times: RowTimes) -> Sounding | Refusal:
    fields: dict[str, Any] = {}
    try:
        row.check()
        fields["station"] = row.station(origin)
        fields["time"] = times.read(row)
        fields |= row.values(origin.options)
    except Refusal as refusal:
        return located(f"line {row.line}", refusal, fields)
    result = stated_sounding(f"line {row.line}", fields)
    if isinstance(result, Sounding) and not holds_layer(result):
        # NaN is how many programs write no reading, so it is a fault only where the value is needed.
        for name in LAYER_FIELDS:
            if row.text(name).lower() == "nan":
                return located(
                    f"line {row.line}", Refusal("invalid", f"{name}: is NaN, not a number"), fields
                )
        if row.header.unknown and all(map(row.text, set(LAYER_FIELDS).intersection(row.known))):
            cause = f"a column is missing: {LAYER_NEEDS}{not_recognised(row.header.unknown)}"
            return located(f"line {row.line}", Refusal("no_layer", cause), fields)
    return result
