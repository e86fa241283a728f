"""Two gaps in aiomqtt 2.x that no public call closes. Nothing else may use its private parts.

They are why its version is capped. tests/mqtt/test_client.py fails when they change.
"""

from typing import Any

import aiomqtt


class HungUpAtLogin(aiomqtt.MqttError):
    """The broker closed the connection without answering the login."""


class Client(aiomqtt.Client):
    def _on_disconnect(self, *arguments: Any, **named: Any) -> None:
        """aiomqtt goes on waiting for the login's answer after the broker has hung up."""
        if not self._connected.done():
            self._connected.set_exception(HungUpAtLogin())
        super()._on_disconnect(*arguments, **named)

    def drop(self) -> None:
        """Close without a goodbye. aiomqtt cannot, and leaves its socket and a task behind if given up."""
        paho = self._client
        paho.on_socket_open = lambda _client, _data, late_socket: late_socket.close()
        paho.on_socket_register_write = None
        self._loop.call_soon(paho._sock_close)  # after the callbacks that are already due for this socket
        for future in (self._connected, self._disconnected):
            if future.done() and not future.cancelled():
                future.exception()
