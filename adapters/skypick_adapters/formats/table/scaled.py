"""Tables of scaled values or layers, a row a sounding."""

from typing import Any

from skypick.sounding import Refusal, Sounding
from skypick_adapters.formats.names import is_unused
from skypick_adapters.formats.numbers import to_number
from skypick_adapters.formats.options import Origin
from skypick_adapters.formats.records import LAYER_FIELDS, holds_layer, located, stated_sounding, unless_nan
from skypick_adapters.formats.table.rows import LAYER_NEEDS, Row, not_recognised
from skypick_adapters.formats.table.times import RowTimes


def _may_hide_layer(row: Row) -> bool:
    """Whether a column that is not known may hold foF2 or a height. If not, the maps may serve."""
    if not all(map(row.text, set(LAYER_FIELDS).intersection(row.known))):
        return False
    cells = zip(row.header.labels, row.cells, strict=True)
    numbers = [
        to_number(cell) or 0 for label, cell in cells if label in row.header.unknown and not is_unused(label)
    ]
    return any(50 <= number <= 1000 for number in numbers) or (bool(numbers) and "fof2_mhz" not in row.known)


def read_scaled_row(row: Row, origin: Origin, times: RowTimes) -> Sounding | Refusal:
    fields: dict[str, Any] = {}
    try:
        row.check()
        fields["station"] = row.station(origin)
        fields["time"] = times.read(row)
        fields |= row.values(origin.options)
    except Refusal as refusal:
        return located(f"line {row.line}", refusal, fields)
    result = unless_nan(f"line {row.line}", stated_sounding(f"line {row.line}", fields), row.known)
    if isinstance(result, Sounding) and not holds_layer(result) and _may_hide_layer(row):
        cause = f"a column is missing: {LAYER_NEEDS}{not_recognised(row.header.unknown)}"
        return located(f"line {row.line}", Refusal("no_layer", cause), fields)
    return result
