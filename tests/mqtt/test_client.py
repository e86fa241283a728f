"""Each test fails if the private part of aiomqtt that `mqtt/client.py` leans on has changed."""

import asyncio
import gc

import pytest

from skypick.settings import MqttSettings
from skypick_adapters.mqtt import BrokerError, connect

CONNACK = bytes([0x20, 2, 0, 0])


def against(serve, try_out):
    async def run():
        faults = []
        asyncio.get_running_loop().set_exception_handler(lambda _, context: faults.append(context))
        async with await asyncio.start_server(serve, "127.0.0.1", 0) as server, asyncio.timeout(60):
            await try_out(MqttSettings(port=server.sockets[0].getsockname()[1]))
            if others := asyncio.all_tasks() - {asyncio.current_task()}:
                await asyncio.wait(others)
        gc.collect()
        assert faults == []

    asyncio.run(run())


def test_a_hang_up_at_the_login_is_not_taken_for_silence():
    async def hang_up(reader, writer):
        await reader.read(1000)
        writer.close()

    async def log_in(settings):
        with pytest.raises(BrokerError, match="closed the connection at the login"):
            async with connect(settings):
                pass

    against(hang_up, log_in)


def test_a_hang_up_just_before_a_write_is_a_lost_connection_and_no_fault():
    writers = []

    async def accept(reader, writer):
        await reader.read(1000)
        writer.write(CONNACK)
        writers.append(writer)
        await reader.read()
        writer.close()

    async def publish(settings):
        async with connect(settings) as connection:
            await asyncio.sleep(0.05)
            writers[0].write_eof()
            await asyncio.sleep(0)  # the loop now runs this task, and then reads the hang-up
            await connection.publish("late", b"")

    async def try_out(settings):
        with pytest.raises(BrokerError):
            await publish(settings)

    against(accept, try_out)


@pytest.mark.parametrize("answer", [b"", CONNACK])
def test_a_connection_that_is_given_up_closes_without_a_goodbye_and_leaves_no_task(answer):
    """With no goodbye, a broker publishes the will."""
    waiting, after_login = asyncio.Event(), asyncio.Queue()

    async def listen(reader, writer):
        await reader.read(1000)
        writer.write(answer)
        if not answer:
            waiting.set()
        after_login.put_nowait(await reader.read())
        writer.close()

    async def stay(settings):
        async with connect(settings):
            waiting.set()
            await asyncio.Event().wait()

    async def give_up(settings):
        task = asyncio.create_task(stay(settings))
        await waiting.wait()
        task.cancel()
        assert await after_login.get() == b""

    against(listen, give_up)
