"""The follower on the real rigctld and its real backends, with a simulated radio at the far end of a pty."""

import subprocess

import pytest

from skypick_adapters.radio import follower
from tests.feeds.in_process import events
from tests.radio.messages import advice
from tests.radio.simulated import AT_START_HZ, Icom, Kenwood, Yaesu
from tests.support.needs import program
from tests.support.processes import wait_for
from tests.support.rig import DummyRig, Rigctld

FT_991, TS_590S, TS_2000, TS_990S = 1035, 2031, 2014, 2039
IC_718, IC_756PROIII, IC_7300 = 3013, 3057, 3073
KENWOOD_IDS = {TS_590S: "021", TS_2000: "019", TS_990S: "022"}
WANTED_HZ = 7_420_000
UNKNOWN = "PTT is unknown; not retuning"

# A pty has no RTS or DTR, and rigctld will not start without them. This library lends it lines that stay low.
MODEM_LINES = """
#define _GNU_SOURCE
#include <dlfcn.h>
#include <asm/ioctls.h>
int ioctl(int file, unsigned long request, int *lines) {
    if (request == TIOCMGET) return *lines = 0;
    if (request == TIOCMSET || request == TIOCMBIS || request == TIOCMBIC) return 0;
    return ((int (*)(int, unsigned long, int *)) dlsym(RTLD_NEXT, "ioctl"))(file, request, lines);
}
"""


@pytest.fixture
def connect(station, tmp_path, monkeypatch):
    """Hamlib's caches are as it ships them, and so is the follower's wait for them."""
    monkeypatch.setattr(follower, "IDLE_S", 0.6)

    def start(model, *options, env=None, receiver=False, **panel):
        radio = (
            Kenwood(KENWOOD_IDS[model]) if model in KENWOOD_IDS else Yaesu() if model == FT_991 else Icom()
        )
        station.keep(radio)
        vars(radio).update(panel)
        rigctld = Rigctld(tmp_path, "-m", model, "-r", radio.device, *options, env=env)
        _, tap = station.start(rigctld, first=advice(WANTED_HZ), receiver=receiver)
        return radio, rigctld, tap

    return start


def assert_held(station, radio, tap, event, cause=""):
    station.logged(event, cause)
    tap.wait_for_checks()
    assert (tap.tunings, radio.dial_hz) == ([], AT_START_HZ)


@pytest.mark.parametrize("options", [[], ["--vfo"]], ids=["plain", "vfo"])
@pytest.mark.parametrize(
    ("model", "name"), [(TS_590S, "Kenwood TS-590S"), (IC_7300, "Icom IC-7300"), (FT_991, "Yaesu FT-991")]
)
def test_a_radio_keyed_by_hand_is_retuned_only_afterwards(station, connect, logs, model, name, options):
    radio, _, tap = connect(model, *options, transmitting=True)
    assert_held(station, radio, tap, "PTT is on; waiting")
    radio.transmitting = False
    station.logged("retuned")
    assert radio.dial_hz == WANTED_HZ
    (found,) = events(logs, "radio found")
    assert (found["model"], found["reads_ptt"], found["log_level"]) == (name, True, "info")


@pytest.mark.parametrize(
    ("model", "options", "name"),
    [(TS_990S, [], "TS-990S"), (IC_756PROIII, [], "IC-756PROIII"), (IC_718, ["-P", "RIG"], "IC-718")],
)
def test_a_radio_that_hamlib_cannot_ask_about_ptt_is_held(station, connect, logs, model, options, name):
    radio, rigctld, tap = connect(model, *options, transmitting=True)
    assert_held(station, radio, tap, UNKNOWN, f"{name} whether it is transmitting")
    assert rigctld.ask("t") == "0"  # what Hamlib would have us believe
    assert not events(logs, "radio found")[0]["reads_ptt"]


def test_such_a_radio_follows_as_a_receiver_whatever_its_split(station, connect):
    radio, _, _ = connect(TS_990S, receiver=True, split=True)
    station.logged("retuned")
    assert radio.dial_hz == WANTED_HZ


@pytest.mark.parametrize("line", ["RTS", "DTR"])
def test_a_radio_keyed_by_a_serial_line_is_held(station, connect, tmp_path, line):
    library = tmp_path / "lines.so"
    build = [program("cc"), "-shared", "-fPIC", "-x", "c", "-", "-o", library]
    subprocess.run(build, input=MODEM_LINES, text=True, check=True)
    radio, _, tap = connect(TS_590S, "-P", line, env={"LD_PRELOAD": str(library)}, transmitting=True)
    assert_held(station, radio, tap, UNKNOWN, f"--ptt-type {line}")


def test_a_rigctld_behind_another_is_held_as_its_radio_cannot_be_seen(station, tmp_path):
    first = station.keep(DummyRig(tmp_path))
    _, tap = station.start(Rigctld(tmp_path, "-m", 2, "-r", first.address), first=advice())
    station.logged(UNKNOWN, "only passes commands on")
    assert tap.tunings == []


@pytest.mark.parametrize(
    ("ptt", "options", "cause"),
    [(False, [], "--ptt-type RIG"), (True, ["-C", "cache_timeout=6000"], "cache_timeout")],
)
def test_a_rigctld_that_does_not_keep_up_with_ptt_is_held(station, tmp_path, ptt, options, cause):
    _, tap = station.start(DummyRig(tmp_path, ptt, options), first=advice())
    station.logged(UNKNOWN, cause)
    tap.wait_for_checks()
    assert tap.tunings == []


@pytest.mark.parametrize("model", [TS_2000, IC_7300, FT_991])
def test_split_and_xit_are_noticed_when_they_are_turned_on_at_the_radio(station, connect, model):
    radio, _, tap = connect(model, dial_hz=WANTED_HZ)
    station.logged("radio is on the advice")
    radio.xit, radio.xit_hz = True, 500
    station.logged("XIT is set; not retuning", "turn XIT off")
    radio.xit, radio.split = False, True
    station.logged("split is on; not retuning", "turn split off")
    station.publish(advice(6_180_000))
    tap.wait_for_checks()
    assert tap.tunings == []
    radio.split = False
    wait_for(lambda: radio.dial_hz == 6_180_000)


@pytest.mark.parametrize(
    ("model", "panel", "remedy", "event", "cause"),
    [
        (TS_590S, {"split": True}, "split", "split is on; not retuning", "turn split off"),
        (TS_590S, {"xit": True, "xit_hz": -500}, "xit_hz", "XIT is set; not retuning", ""),
    ],
    ids=["split", "an offset alone"],
)
def test_a_transmitter_that_would_stay_behind_holds_the_radio(
    station, connect, model, panel, remedy, event, cause
):
    radio, _, tap = connect(model, **panel)
    assert_held(station, radio, tap, event, cause)
    setattr(radio, remedy, 0)
    station.logged("retuned")
    assert radio.dial_hz == WANTED_HZ


def test_a_radio_in_split_is_not_said_to_be_on_the_advice(station, connect, logs):
    connect(TS_590S, split=True, dial_hz=WANTED_HZ)
    station.logged("split is on; not retuning")
    assert not events(logs, "radio is on the advice")


@pytest.mark.parametrize("options", [[], ["-C", "cache_timeout=900"]], ids=["as shipped", "longer"])
def test_a_radio_that_ignores_the_command_is_found_out_past_the_cache(station, connect, logs, options):
    connect(TS_590S, *options, locked=True)
    station.logged("radio failed", f"reads back {AT_START_HZ} Hz")
    assert not events(logs, "retuned")


def test_a_radio_that_is_switched_off_is_named_and_taken_up_again(station, connect):
    radio, _, tap = connect(TS_590S, "-C", "timeout=50,retry=1", transmitting=True)
    station.logged("PTT is on; waiting")
    radio.powered = False
    assert_held(station, radio, tap, "radio is switched off")
    radio.powered, radio.transmitting = True, False
    wait_for(lambda: radio.dial_hz == WANTED_HZ)


def test_error_20_of_later_hamlibs_is_named_too(station):
    """Hamlib 4.6.2 gives it for every command, until it is asked for the power's state."""
    _, tap = station.start()
    tap.on_answer = lambda true: "get_freq:\nRPRT -20\n" if true.startswith("get_freq") else true
    station.logged("radio is switched off", "RPRT -20")
    wait_for(lambda: tap.count("get_powerstat"))
