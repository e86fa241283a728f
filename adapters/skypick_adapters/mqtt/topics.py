"""The names of the topics. A name of "+" gives the filter for all of a kind."""

from skypick.settings import MqttSettings

ONLINE, OFFLINE = b"online", b"offline"


class Topics:
    def __init__(self, settings: MqttSettings) -> None:
        self._prefix = settings.prefix
        self._soundings = f"{settings.sounding_prefix or settings.prefix}/sounding/"
        self.status = f"{self._prefix}/status"
        self.rejected = f"{self._prefix}/rejected"

    def sounding(self, station: str) -> str:
        return self._soundings + station

    def recommendation(self, link: str) -> str:
        return f"{self._prefix}/link/{link}/recommendation"

    def frequency(self, link: str) -> str:
        return f"{self._prefix}/link/{link}/frequency"

    def outlook(self, link: str) -> str:
        return f"{self._prefix}/link/{link}/outlook"

    def report(self, link: str) -> str:
        return f"{self._prefix}/report/{link}"

    def layer(self, station: str) -> str:
        return f"{self._prefix}/layer/{station}"

    def station_of(self, topic: str) -> str | None:
        """What follows `sounding/`, which need not be a valid name. None for any other topic."""
        return topic.removeprefix(self._soundings) if topic.startswith(self._soundings) else None

    def reported_link(self, topic: str) -> str | None:
        """What follows `report/`, which need not be a link's name. None for any other topic."""
        return topic.removeprefix(self.report("")) if topic.startswith(self.report("")) else None

    def link_of(self, topic: str) -> str | None:
        """The link whose recommendation topic this is; None for any other topic."""
        link = topic.removeprefix(f"{self._prefix}/link/").partition("/")[0]
        return link if topic == self.recommendation(link) else None

    def of_link(self, link: str) -> tuple[str, str]:
        return self.frequency(link), self.recommendation(link)

    def is_frequency(self, topic: str) -> bool:
        return topic.startswith(f"{self._prefix}/link/") and topic.endswith("/frequency")
