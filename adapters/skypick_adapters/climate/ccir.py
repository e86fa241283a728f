"""A program that writes the atlas to its output. Never import it: PyIRI takes over 100 MiB."""

import sys
from datetime import UTC, datetime, timedelta

import numpy as np
import PyIRI
from numpy.typing import NDArray
from PyIRI import igrf_library as igrf
from PyIRI import main_library as iri

from skypick.forecast import maps
from skypick.physics import e_layer
from skypick.physics.arrays import Array, floats

_FIELD_YEAR = 2025  # the maps follow the magnetic dip, which drifts by under 0.3° a year


def _foe_mhz(latitude_deg: Array, longitude_deg: Array, month: int) -> Array:
    """By hour, place and sunspot level, as PyIRI orders its arrays."""
    midnight = datetime(_FIELD_YEAR, month, 15, tzinfo=UTC)
    times = [midnight + timedelta(hours=hours) for hours in maps.LOCAL_HOURS]
    levels = [
        [e_layer.foe_mhz(latitude_deg, longitude_deg, time, sunspots) for time in times]
        for sunspots in maps.SUNSPOT_LEVELS
    ]
    return np.stack(levels, axis=-1)


def year_of_maps() -> NDArray[np.uint16]:
    """The F2 steps of PyIRI's `IRI_monthly_mean_par`. Its other layers would take ten times as long."""
    grids = np.meshgrid(maps.LATITUDES_DEG, maps.LONGITUDES_DEG, indexing="ij")
    latitude, longitude = (grid.ravel() for grid in grids)
    dip = igrf.inclination(PyIRI.coeff_dir, _FIELD_YEAR, longitude, latitude)
    modified_dip = igrf.inc2modip(dip, latitude)
    terms = (*iri.diurnal_functions(maps.LOCAL_HOURS), *iri.set_gl_G(longitude, latitude, modified_dip))
    months = []
    for month in range(1, 13):
        ccir, _, factors, sporadic = iri.read_ccir_ursi_coeff(month, PyIRI.coeff_dir)
        # PyIRI reads them as Python objects, which multiply a hundred times slower.
        fof2, m3000, _ = iri.gamma(*terms, floats(ccir), floats(factors), floats(sporadic))
        foe = _foe_mhz(latitude, longitude, month)
        peak, _, _ = iri.hm_IRI(m3000, foe, fof2, modified_dip, np.array(maps.SUNSPOT_LEVELS))
        steps = [values / unit for values, unit in zip((fof2, peak), maps.UNITS, strict=True)]
        months.append(np.rint(np.maximum(steps, 0)).astype(np.uint16))
    table = np.transpose(months, (4, 1, 0, 2, 3)).reshape(maps.SHAPE)
    for east in range(maps.LONGITUDES_DEG.size):  # from UTC to local time: a step east is a step later
        table[..., east] = np.roll(table[..., east], east, axis=3)
    return table


if __name__ == "__main__":
    np.savez(sys.stdout.buffer, table=year_of_maps())
