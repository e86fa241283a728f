"""What a link's controllers heard, beside what the model predicted."""

from collections.abc import Sequence

import numpy as np

from skypick.learning import Comparison
from skypick_adapters.plots.chart import Chart, Points, linear_axis, time_axis

_LEAST_SPAN_S = 1800
_MARGIN_DB = 8


def reports_chart(reports: Sequence[Comparison]) -> Chart:
    """Of at least one report. Silence is drawn on the floor."""
    time_s = np.array([each.time.timestamp() for each in reports])
    snr_db = np.array([(each.predicted_snr_db, each.reported_snr_db) for each in reports], dtype=float)
    known_db = snr_db[np.isfinite(snr_db)].tolist() or [0]
    floor_db, top_db = min(known_db) - _MARGIN_DB, max(known_db) + _MARGIN_DB
    span_s = max(float(np.ptp(time_s)), _LEAST_SPAN_S)
    predicted_db, reported_db = snr_db.T
    return Chart(
        "Reports from the link",
        time_axis(time_s.max() - 1.05 * span_s, time_s.max() + 0.05 * span_s),
        linear_axis("SNR in 3 kHz (dB)", floor_db, top_db),
        points=[
            Points("predicted", time_s, predicted_db, "data", "ring", 6),
            Points("reported", time_s, reported_db, "second"),
            Points(
                "not heard", time_s, np.where(np.isnan(reported_db), floor_db, np.nan), "mark", "cross", 7
            ),
        ],
    )
