"""The function of each shared pin in one product. A circuit supports only that function."""

from collections.abc import Iterable
from dataclasses import dataclass

from lc758xx.parts.part import OutputPin, Part, PinFunction, function_of
from lc758xx.support.errors import InputError
from lc758xx.support.text import quote


@dataclass(frozen=True)
class Roles:
    part: Part
    #: The name of each of ``part.outputs`` in that function, such as "COM9" or "S65".
    names: tuple[str, ...]

    def function(self, position: int) -> PinFunction:
        return function_of(self.names[position])

    @property
    def duties(self) -> tuple[int, ...]:
        """The duties at which each COM/S pin has the function that it was fitted for."""
        shared = [
            (pin.common, self.function(n) == "common")
            for n, pin in enumerate(self.part.outputs)
            if pin.common and pin.segment
        ]
        return tuple(
            duty
            for duty in self.part.duties
            if all((number <= duty) == fitted for number, fitted in shared)
        )


def choose_roles(part: Part, *, duty: int | None = None, names: Iterable[str] = ()) -> Roles:
    """`names` choose functions. Other pins are COM lines up to `duty`, KS lines, or segments."""
    duty = duty or max(part.duties)

    def usual(pin: OutputPin) -> str:
        if pin.common and (pin.common <= duty or not pin.segment):
            return f"COM{pin.common}"
        return f"KS{pin.scan}" if pin.scan else pin.names[0]

    chosen: dict[int, str] = {}
    positions = {name: n for n, pin in enumerate(part.outputs) for name in pin.names}
    for name in (name.strip().upper() for name in names):
        if name not in positions:
            shared = " ".join(pin.name for pin in part.outputs if len(pin.names) > 1)
            raise InputError(
                f"the {part.name.upper()} has no output {quote(name)}; "
                + (f"its shared pins are {shared}" if shared else "it has no shared pins")
            )
        pin = part.outputs[positions[name]]
        if pin.common and name != usual(pin):
            raise InputError(f"{pin.name} is {usual(pin)} at 1/{duty} duty; choose with --duty")
        if chosen.setdefault(positions[name], name) != name:
            raise InputError(f"{pin.name} is one pin, and can have only one role")
    return Roles(part, tuple(chosen.get(n, usual(pin)) for n, pin in enumerate(part.outputs)))
