"""Makes docs/status-page.png from simulated soundings and reports: `python -m tests.web.readme_picture`."""

import io
import tomllib
from datetime import timedelta
from pathlib import Path

import numpy as np
from PIL import Image

from skypick.report import Report
from skypick.selection.link import Link
from skypick.service import Moment, Service
from skypick.service.snapshot import Snapshot
from skypick.settings import Settings
from skypick.simulation import simulate_sounding
from skypick_adapters.climate import CachedMaps
from tests.plots.scenes import NOON
from tests.web.browser import Browser
from tests.web.site import serve

ROOT = Path(__file__).parents[2]
STEP = timedelta(minutes=15)
ADVISED = 32  # the last soundings; those before them only make the sounder's history


def after(settings, soundings, rng):
    """The snapshot at the last sounding. Every link reports an SNR a little under the advised one."""
    service = Service(settings, maps=CachedMaps(wait=True))
    for at, sounding in enumerate(soundings, start=ADVISED - len(soundings)):
        now = Moment.at(sounding.time)
        service.receive(sounding, now)
        for link in (each.recommendation for each in (service.advance(now) if at >= 0 else ())):
            if link.status == "ok" and link.snr_db is not None:
                snr_db = link.snr_db - (link.snr_correction_db or 0) + rng.normal(-3, 2)
                heard = Report(link=link.link, time=now.utc, frequency_hz=link.frequency_hz, snr_db=snr_db)
                service.report(heard, now)
    service.advance(now)
    while service.look_ahead(now):
        pass
    return Snapshot.of(service, now)


def simulated(time):
    """The example station's link `north`, free to move, under a sounder that has run for three days."""
    links = tomllib.loads((ROOT / "config/station.toml").read_text(encoding="utf-8"))["links"]
    (link,) = (each | {"switch_gain": 0, "min_dwell_s": 0} for each in links if each["name"] == "north")
    settings = Settings.model_validate({"links": [link]})
    place, rng = Link(settings.links[0]).midpoint._asdict(), np.random.default_rng(0)
    times = (time - n * STEP for n in range(3 * 96, -1, -1))
    return after(settings, [simulate_sounding(each, rng, **place) for each in times], rng)


def main():
    with serve(simulated(NOON), NOON + timedelta(minutes=4)) as site, Browser() as browser:
        browser.open(f"http://127.0.0.1:{site.port}/", 960, 1200, scale=2)
        browser.wait_for_pictures()
        card = browser.find_element("css selector", "article.link")
        picture = Image.open(io.BytesIO(card.screenshot_as_png)).convert("RGB")
    picture.quantize(256, Image.Quantize.FASTOCTREE).save(ROOT / "docs/status-page.png", optimize=True)


if __name__ == "__main__":
    main()
