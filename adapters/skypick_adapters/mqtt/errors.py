"""What can go wrong with a broker, in words that say what to check.

In MQTT 3.1.1 a broker gives no reason for hanging up, so the cause is told from what it left unanswered.
"""

from typing import NamedTuple

from skypick_adapters.mqtt.client import HungUpAtLogin

_CLOSED = "the broker closed the connection"


class BrokerError(Exception):
    """The connection could not be made, or is lost. The message names the cause."""


class SubscriptionRefused(BrokerError):
    """The connection itself still stands."""


class ClosedAtLogin(BrokerError):
    """The broker hung up before it answered the login."""


class ClosedWhileIdle(BrokerError):
    """The broker hung up with nothing left to answer, as it does when another client takes the id."""


class Request(NamedTuple):
    """Something sent to the broker that it has not yet acknowledged."""

    size_bytes: int
    words: str
    suspects: str
    """The settings of a broker that would hang up on it."""


def explain(error: BaseException, socket_error: str, unanswered: Request | None) -> BrokerError:
    """`error` is aiomqtt's, or a time-out."""
    if isinstance(error, TimeoutError):
        return BrokerError("the broker does not answer")
    aside = f" ({socket_error})" if socket_error else ""
    if isinstance(error, HungUpAtLogin):
        hint = "check whether it expects TLS or a client certificate"
        return ClosedAtLogin(f"{_CLOSED} at the login; {hint}{aside}")
    text = str(error.__cause__ or error)
    if "Not authorized" in text or "Bad user name" in text:
        return BrokerError(
            "the broker refused the login (not authorized); check mqtt.username and the password"
        )
    if "CERTIFICATE_VERIFY_FAILED" in text:
        hint = "check mqtt.ca_file and mqtt.host"
        return BrokerError(f"the broker's TLS certificate is not trusted; {hint}: {text}")
    if "Keep alive" in text:
        return BrokerError("the broker stopped answering (keepalive timeout)")
    if unanswered:
        return BrokerError(
            f"{_CLOSED} on {unanswered.words}; if that repeats, check its {unanswered.suspects}"
        )
    if "Unspecified error" in text:
        return ClosedWhileIdle(_CLOSED + aside)
    return BrokerError(text + aside)
