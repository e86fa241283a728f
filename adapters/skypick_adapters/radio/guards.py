"""What forbids a retune: a transmission, not knowing of one, or a transmitter that would stay behind."""

import contextlib
from dataclasses import dataclass

from skypick_adapters.radio.rigctld import Model, Rig, RigLacks, RigOff, RigRefused

LONGEST_CACHE_S = 5
_PTT_BY_COMMAND = (1, 5)  # RIG and RIGMICDATA in Hamlib's ptt_type_t
_PTT_BY_LINE = {2: "DTR", 3: "RTS", 4: "PARALLEL", 6: "CM108", 7: "GPIO", 8: "GPION"}
_IF_A_RECEIVER = "give --receiver only if this radio cannot transmit"


class Hold(Exception):
    """The radio must be left as it is for now. `cause` is None where that is no fault."""

    def __init__(self, event: str, cause: str | None = None) -> None:
        self.event, self.cause = event, cause


@dataclass(frozen=True)
class Guards:
    """Those of one radio. Each call may also raise what the rig does."""

    rig: Rig
    model: Model
    receiver: bool

    async def check_all(self) -> None:
        """Raises Hold. PTT comes last, so that it is the freshest reading when the radio is tuned."""
        await self.check_transmits_on_dial()
        await self._check_idle()

    async def why_ptt_is_unknown(self) -> str | None:
        """In these cases Hamlib can answer "PTT: 0" while the radio transmits (rig_get_ptt, in src/rig.c)."""
        if self.model.is_relay:
            return "this rigctld only passes commands on; point --rigctld at the one that has the radio"
        if not self.model.tells_ptt:
            return f"Hamlib cannot ask the {self.model.name} whether it is transmitting"
        ptt_type = await self.rig.ptt_type()
        if ptt_type in _PTT_BY_LINE:
            return (
                f"with --ptt-type {_PTT_BY_LINE[ptt_type]}, Hamlib may read its own keying line and not the "
                "radio; run rigctld with --ptt-type RIG"
            )
        if ptt_type not in _PTT_BY_COMMAND:
            return "rigctld does not say that it reads PTT from the radio; run it with --ptt-type RIG"
        if await self.rig.cache_s() > LONGEST_CACHE_S:
            return f"Hamlib keeps a reading for over {LONGEST_CACHE_S} s; lower rigctld's cache_timeout"
        return None

    async def _check_idle(self) -> None:
        """Raises Hold unless the radio says that it is not transmitting. A receiver need not say so."""
        unknown = None if self.receiver else await self.why_ptt_is_unknown()
        try:
            if not unknown and await self.rig.is_transmitting():
                raise Hold("PTT is on; waiting")
        except RigOff:
            raise
        except RigRefused as error:
            unknown = str(error)
        if unknown and not self.receiver:
            raise Hold("PTT is unknown; not retuning", f"{unknown}; {_IF_A_RECEIVER}")

    async def check_transmits_on_dial(self) -> None:
        """Raises Hold if split or XIT is known to put the transmitter anywhere but on the dial."""
        if self.receiver:
            return
        with contextlib.suppress(RigLacks):
            if await self.rig.is_split():
                raise Hold(
                    "split is on; not retuning", "the radio transmits on its other VFO; turn split off"
                )
        offset_hz = is_on = None
        with contextlib.suppress(RigLacks):
            offset_hz = await self.rig.xit_hz() if self.model.tells_xit else None
        with contextlib.suppress(RigLacks):
            is_on = await self.rig.is_xit_on() if offset_hz != 0 else None
        if is_on:
            raise Hold("XIT is set; not retuning", "the radio transmits beside its dial; turn XIT off")
        if offset_hz and is_on is None:
            cause = f"Hamlib cannot tell if XIT is on, and its offset is {offset_hz:+d} Hz; clear the offset"
            raise Hold("XIT is set; not retuning", cause)
