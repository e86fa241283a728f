"""The page's pictures, each drawn once. They hold no names, so links with the same figures share one."""

import hashlib
from collections import OrderedDict
from functools import partial
from typing import NamedTuple

from skypick.forecast.observation import Observation
from skypick.selection.advice import Advice
from skypick_adapters.plots.canvas import Drawing, Theme, panel_svg
from skypick_adapters.plots.ionogram import draw_ionogram
from skypick_adapters.plots.spectrum import draw_spectrum

_CACHE_BYTES = 2 * 2**20


class Picture(NamedTuple):
    version: str
    """Changes when the picture does."""
    drawing: Drawing


def _digest(*parts: bytes) -> str:
    return hashlib.blake2b(b"".join(parts), digest_size=10).hexdigest()


def link_picture(advice: Advice) -> Picture:
    link = advice.recommendation
    marks = (link.status, link.frequency_hz, link.coherence_bandwidth_hz, link.muf_hz, link.detail)
    arrays = (array.tobytes() for array in advice.spectrum or ())
    return Picture(_digest(repr(marks).encode(), *arrays), partial(draw_spectrum, advice))


def station_picture(observation: Observation) -> Picture:
    sounding, layer = observation.sounding, observation.layer
    version = _digest(sounding.model_dump_json().encode(), layer.model_dump_json().encode())
    return Picture(version, partial(draw_ionogram, sounding, layer))


class Gallery:
    """Keeps the pictures that were last asked for. Use it from one thread."""

    def __init__(self) -> None:
        self._drawn: OrderedDict[tuple[str, Theme], bytes] = OrderedDict()

    def svg(self, picture: Picture, theme: Theme) -> bytes:
        key = (picture.version, theme)
        svg = self._drawn[key] = self._drawn.pop(key, b"") or panel_svg(picture.drawing, theme)
        while sum(map(len, self._drawn.values())) > _CACHE_BYTES:
            self._drawn.popitem(last=False)
        return svg
