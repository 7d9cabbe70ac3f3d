"""The chip as a cocotb model. See docs/verify/hdl.md.

cocotb is imported only when a chip is made, so that this package does not need it.
"""

from collections.abc import Collection
from os import PathLike
from typing import Any

from lc758xx.parts import InputError, Part
from lc758xx.parts.part import DO_DELAY_NS
from lc758xx.sim.bench.bench import Bench, Shot
from lc758xx.sim.traffic.diagnosis.root_causes import BUS_FAULTS
from lc758xx.support.units import NS_PER_SECOND

#: How late a key request may reach DO.
_POLL_NS = 100_000
_LEVELS = {"0": 0, "L": 0, "1": 1, "H": 1}
#: Warnings that later traffic can withdraw. They count only when the test looks at the glass.
_PROVISIONAL = {
    *("incomplete-transfer-set", "undefined-ram", "slow-transfer-set", "pin-left-low"),
    *("wrong-address", "wrong-part", "no-external-clock", *BUS_FAULTS),
}


class CocotbChip:
    """A chip on a design's signals, powered on now. A warning fails the running test.

    Parameters
    ----------
    dut:
        The handle that holds the signals.
    prefix:
        The start of each signal's name, before "ce", "cl", "di", "do", "inh" or "res".
    allow:
        The codes of warnings that do not fail the test.
    names:
        Whole names, for signals that are spelt otherwise, as in ``do="miso"``.
    """

    def __init__(
        self,
        dut: Any,
        part: str | PathLike[str] | Part,
        *,
        prefix: str = "",
        panel: str | PathLike[str] | None = None,
        allow: Collection[str] = (),
        **names: str,
    ) -> None:
        import cocotb
        from cocotb import triggers, utils

        self._cocotb, self._triggers, self._utils = cocotb, triggers, utils
        self._bench, self._allow = Bench(part, panel=panel), allow
        self._inputs = _find_signals(dut, self._bench.part, prefix, names)
        self._do, self._do_level = self._inputs.pop("do", None), 1
        self._start_ns = utils.get_sim_time("ns")
        #: Each input's last value: "0", "1", "X" and so on.
        self._values = dict.fromkeys(self._inputs, "X")
        if self._do is not None:
            self._do.value = 1
        for signal in self._inputs.values():
            cocotb.start_soon(self._watch(signal))
        cocotb.start_soon(self._poll())

    def press(self, *keys: int) -> None:
        """Hold keys down, by the n of KDn."""
        self._catch_up()
        self._bench.press(*keys)

    def release(self, *keys: int) -> None:
        self._catch_up()
        self._bench.release(*keys)

    def set_external_clock(self, hz: float) -> None:
        """Feed the OSC pin a clock, or stop it with 0."""
        self._catch_up()
        self._bench.set_external_clock(hz)

    def look(self) -> Shot:
        """The glass's last whole frame. No time passes."""
        self._catch_up()
        self._check(self._allow)
        return self._bench.look()

    async def shot(self) -> Shot:
        """Let the simulation run until the glass has settled, and take its picture."""
        await self._wait(round(self._bench.settling_time * NS_PER_SECOND))
        return self.look()

    async def _watch(self, signal: Any) -> None:
        # cocotb 2 has renamed Edge.
        change = getattr(self._triggers, "ValueChange", None) or self._triggers.Edge
        while True:
            await self._triggers.ReadOnly()  # All that changes in this time step counts together.
            self._sample()
            await change(signal)

    async def _poll(self) -> None:
        while True:
            await self._wait(_POLL_NS)
            self._catch_up()

    async def _answer(self, level: int) -> None:
        await self._wait(DO_DELAY_NS)
        self._do.value = level

    def _wait(self, ns: int) -> Any:
        return self._triggers.Timer(ns, "ns", round_mode="round")

    def _sample(self) -> None:
        before = self._values
        now = self._values = {pin: str(each.value).upper() for pin, each in self._inputs.items()}
        clocks = any(before[pin] in _LEVELS and now[pin] != before[pin] for pin in ("cl", "ce"))
        for pin, value in now.items():
            # DI matters only when CL rises, so a master may release it at other times.
            matters = pin != "di" or (_LEVELS.get(before["cl"]), _LEVELS.get(now["cl"])) == (0, 1)
            if clocks and matters and value not in _LEVELS:
                raise AssertionError(f"{pin.upper()} is {value.lower()} at an edge of CL or CE")
        self._catch_up(**{pin: _LEVELS[value] for pin, value in now.items() if value in _LEVELS})
        if now["ce"] != before["ce"] and not _LEVELS.get(now["ce"]):
            self._check({*self._allow, *_PROVISIONAL})

    def _catch_up(self, **levels: int) -> None:
        ns = round(self._utils.get_sim_time("ns") - self._start_ns)
        self._bench.set_pins(ns / NS_PER_SECOND, **levels)
        if self._do is not None and self._bench.do != self._do_level:
            self._do_level = self._bench.do
            self._cocotb.start_soon(self._answer(self._do_level))

    def _check(self, allowed: Collection[str]) -> None:
        for warning in self._bench.warnings:
            if warning.code not in allowed:
                time = warning.time + self._start_ns / NS_PER_SECOND
                raise AssertionError(f"{warning.code} at {time:.6f} s: {warning.message}")


def _find_signals(dut: Any, part: Part, prefix: str, names: dict[str, str]) -> dict[str, Any]:
    required = ["ce", "cl", "di"]
    pins = [*required, *(["do"] if part.keys else []), *filter(None, [part.reset_pin])]
    pins = [pin.lower() for pin in pins]
    if unknown := [pin for pin in names if pin not in pins]:
        listed = ", ".join(pins)
        raise InputError(f"the {part.name.upper()} has no pin {unknown[0]!r}; it has {listed}")
    signals = {}
    for pin in pins:
        usual = [pin, pin.upper(), *([f"{pin}_n"] if pin.upper() == part.reset_pin else [])]
        spellings = [names[pin]] if pin in names else [prefix + name for name in usual]
        if name := next((name for name in spellings if hasattr(dut, name)), None):
            signals[pin] = getattr(dut, name)
            if len(signals[pin]) != 1:
                raise InputError(f"{name} must be one bit wide")
        elif pin in required or pin in names:
            raise InputError(f'the design has no {spellings[0]}; name the signal, as {pin}="..."')
    return signals
