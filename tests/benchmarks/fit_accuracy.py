"""Prints the tables of docs/fitting.md: `SKYPICK_SOUNDINGS=DIR python -m tests.benchmarks.fit_accuracy`."""

import os
import sys
import timeit
from functools import partial
from pathlib import Path

import numpy as np

from tests.fitting import measures
from tests.fitting.ionosphere import sounding_of, virtual_heights
from tests.fitting.iri import iri_records

SIMULATED = {
    "Parabola": {},
    "Parabola, top 5 % cut off": {"top": 0.95},
    "Parabola, top 15 % cut off": {"top": 0.85},
    "Parabola, top 30 % cut off": {"top": 0.7},
    "Parabola over an E layer": {"e_layer": True},
}
WITHOUT_TRACE = {
    "hmF2 and yF2": ("trace", "profile"),
    "the sounder's profile": ("trace", "hmf2_km", "yf2_km"),
    "M(3000)F2": ("trace", "profile", "hmf2_km", "yf2_km"),
    "hmF2 alone": ("trace", "profile", "yf2_km", "m3000"),
}
REAL_COLUMNS = ("Fitted, %", "MUF error, %", "foF2 error, MHz", "foF2 sigma, MHz", "MUF within 2 sigma, %")


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |")


def header(*cells):
    print()
    row(*cells)
    print("|---" * len(cells) + "|")


def real_row(label, errors):
    row(
        label,
        f"{100 * errors.fitted_share:.0f}",
        "{:.1f} / {:.1f}".format(*measures.median_and_p90(errors.muf_percent)),
        "{:.2f} / {:.2f}".format(*measures.median_and_p90(errors.fof2_mhz)),
        f"{np.median(errors.fof2_sigma_mhz):.2f}",
        f"{100 * np.mean(np.abs(errors.muf_percent) <= 2 * errors.muf_sigma_percent):.0f}",
    )


def whole_and_cut(label, records):
    real_row(f"{label}, {len(records)} traces", measures.errors(records))
    real_row(f"{label}, top 5 % cut off", measures.errors(records, measures.cut_short))


def without(fields, sounding):
    return sounding.model_copy(update=dict.fromkeys(fields))


def real_tables(folder):
    sets = {name: measures.trace_records(folder, name) for name in measures.SETS}
    for name, records in sets.items():
        whole_and_cut(name.title().replace("Tromso", "Tromsø"), records)
    every = [record for records in sets.values() for record in records]
    for label, clutter in measures.CLUTTER.items():
        real_row(f"All, with {label}", measures.errors(every, partial(clutter, rng=np.random.default_rng(1))))
    sao = measures.sao_soundings(folder)
    scaled = measures.with_expected(folder, sao)
    real_row("SAO records, whole", measures.errors(scaled))
    for label, fields in WITHOUT_TRACE.items():
        real_row(f"SAO, foF2 with {label}", measures.errors(scaled, partial(without, fields)))
    near = sum(map(measures.near_scaled_fof2, sao))
    print(f"\nSAO records with 8 or more F2 points and a layer within 0.2 MHz of foF2: {near} of {len(sao)}")
    for label, clutter in measures.CLUTTER.items():
        misled = measures.misled(every, partial(clutter, rng=np.random.default_rng(1)))
        print(f"With {label}, foF2 moves by over 0.2 MHz and 3 sigma in {misled} traces")
    growth = measures.sigma_growth(every)
    print(f"Cutting raises the sigma of foF2 in {100 * np.mean(growth > 1):.0f} % of the traces")
    times_ms = [fit_ms(record.sounding, repeats=10) for record in every]
    print("A real trace takes {:.2f} / {:.2f} ms".format(*measures.median_and_p90(times_ms)))


def profile_table(folder):
    header("Soundings", "Inverted, %", "At 0.6 foF2", "At 0.8", "At 0.95")
    days = {"Tromsø": "tromso", "Jicamarca": "jicamarca", "Boulder": "boulder-2013"}
    sets = {label: measures.day_records(folder, name) for label, name in days.items()}
    for label, records in ({"IRI": iri_records(places=100, seed=7)} | sets).items():
        errors_km = measures.height_errors_km(records)
        cells = ("{:.0f} / {:.0f}".format(*measures.median_and_p90(each)) for each in errors_km.T)
        row(f"{label}, {len(records)} traces", f"{100 * len(errors_km) / len(records):.0f}", *cells)


def fit_ms(sounding, repeats):
    return 1000 * min(timeit.repeat(partial(measures.fit_or_none, sounding), number=1, repeat=repeats))


def growth_table(sizes=(10, 30, 100, 300, 1000, 3000, 10_000)):
    rng, times_ms = np.random.default_rng(3), []
    for size in sizes:
        f = np.linspace(2, 7.97, size)
        h = virtual_heights(f, (8, 220, 100), 1.2, 60) + rng.normal(0, 2, size)
        times_ms.append(fit_ms(sounding_of(f, h, gyrofrequency_mhz=1.2, dip_deg=60), repeats=30))
    header("Points", *(f"{size:,}" for size in sizes))
    row("Time, ms", *(f"{ms:.1f}" for ms in times_ms))


def simulated_table(count=1000):
    header("Simulated trace", "Fitted, %", "foF2", "h0", "Zm", "MUF")
    for label, case in SIMULATED.items():
        scores = np.abs(measures.simulated_scores(count, seed=7, **case))
        shares = (f"{100 * np.mean(z <= 1):.0f} / {100 * np.mean(z <= 2):.0f}" for z in scores.T)
        row(label, f"{100 * len(scores) / count:.0f}", *shares)
    print()
    for label, heights in measures.GARBAGE.items():
        print(f"Of {count} {label} traces, {measures.garbage_fitted(heights, count, seed=7)} get a layer")


if __name__ == "__main__":
    simulated_table()
    growth_table()
    header("Soundings", *REAL_COLUMNS)
    whole_and_cut("IRI", iri_records(places=100, seed=7))
    if not os.environ.get("SKYPICK_SOUNDINGS"):
        sys.exit("The other rows need real soundings: name their folder in SKYPICK_SOUNDINGS.")
    real_tables(Path(os.environ["SKYPICK_SOUNDINGS"]))
    profile_table(Path(os.environ["SKYPICK_SOUNDINGS"]))
