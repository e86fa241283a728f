"""MQTT 3.1.1 at QoS 1. docs/mqtt.md describes the topics."""

from skypick_adapters.mqtt.connection import Connection, Incoming, connect
from skypick_adapters.mqtt.errors import BrokerError
from skypick_adapters.mqtt.reconnect import stay_connected
from skypick_adapters.mqtt.topics import Topics

__all__ = ["BrokerError", "Connection", "Incoming", "Topics", "connect", "stay_connected"]
