"""A service with one link, on a clock that the test moves."""

from datetime import UTC, datetime, timedelta

from skypick.report import Report
from skypick.service import Moment, Service
from skypick.settings import Settings
from skypick.sounding import Sounding

START = datetime(2026, 3, 15, 12, tzinfo=UTC)
RADIO = {"power_w": 1000, "tx_gain_dbi": 10, "rx_gain_dbi": 10}
_LINK = {"name": "east", "distance_km": 3000, "frequencies_mhz": [6.18, 7.42, 8.66, 11.13, 20]}


class Station:
    """The paper's layer, which stays fresh and never changes. Its MUF is 12.4 MHz; 6.18 MHz is the best."""

    def __init__(self, **link):
        self.settings = Settings.model_validate(
            {"links": [{**_LINK, "ray_isolation": True, **link}], "soundings": {"max_age_s": 200_000}}
        )
        self.time, self.service = START, Service(self.settings)
        self.service.receive(Sounding(station="A", time=START, fof2_mhz=5.7, h0_km=300, zm_km=200), self.now)
        self.wait(0)
        self._modelled_db = self._by_frequency(self.spectrum.snr_db.tolist())

    @property
    def now(self):
        return Moment.at(self.time)

    @property
    def spectrum(self):
        return self.service.links["east"].advice.spectrum

    @property
    def summary(self):
        return self.service.links["east"].learner.summary(self.time)

    def _by_frequency(self, values):
        return dict(zip((self.spectrum.frequency_hz / 1e6).tolist(), values, strict=True))

    def correction_db(self, mhz=6.18):
        return self._by_frequency(self.spectrum.snr_correction_db.tolist())[mhz]

    def reason(self, mhz=6.18):
        return self._by_frequency(self.spectrum.reasons)[mhz]

    def modelled_db(self, mhz=6.18):
        return self._modelled_db[mhz]

    def wait(self, minutes):
        """`advised` is only ever what the service has offered for publishing."""
        self.time += timedelta(minutes=minutes)
        for advice in self.service.advance(self.now):
            self.advised = advice.recommendation

    def send(self, mhz=6.18, **fields):
        """A minute on, one report. Gives its refusal, if any."""
        self.wait(1)
        report = Report(**{"link": "east", "time": self.time, "frequency_hz": mhz * 1e6, **fields})
        refusal = self.service.report(report, self.now)
        self.wait(0)
        return refusal

    def hear(self, error_db, mhz=6.18, times=1, **fields):
        for _ in range(times):
            assert self.send(mhz, snr_db=self.modelled_db(mhz) + error_db, **fields) is None

    def miss(self, mhz=6.18, times=1, **fields):
        for _ in range(times):
            assert self.send(mhz, heard=False, **fields) is None

    def restart(self):
        memory = self.service.memory()
        self.service = Service(self.settings)
        self.service.restore(type(memory).model_validate_json(memory.model_dump_json()), self.now)
        self.wait(0)
