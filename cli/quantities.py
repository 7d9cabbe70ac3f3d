"""Options that take a quantity, such as a time or a voltage."""

from fractions import Fraction
from typing import Any, NamedTuple

import typer

from lc758xx.support.errors import InputError
from lc758xx.support.units import Units, parse_quantity


class Quantity(NamedTuple):
    """The units that an option takes, and its limits as a user would write them."""

    units: Units
    limits: tuple[str, str] | None = None
    signed: bool = False

    def read(self, text: str, flag: str = "") -> Fraction:
        """Raises `InputError`, which names `flag` if there is one."""
        try:
            value = parse_quantity(text, self.units, signed=self.signed or bool(self.limits))
            if self.limits:
                low, high = (parse_quantity(end, self.units, signed=True) for end in self.limits)
                if not low <= value <= high:
                    raise InputError(f"must be between {' and '.join(self.limits)}, not {text}")
        except InputError as error:
            raise InputError(f"{flag}: {error}" if flag else error.reason) from None
        return value

    def option(self, flag: str, metavar: str, text: str, panel: str) -> Any:
        """A Typer option whose value is a float."""

        def parse(given: str | float) -> float:
            try:
                return float(self.read(given)) if isinstance(given, str) else given
            except InputError as error:
                raise typer.BadParameter(str(error)) from None

        return typer.Option(
            flag,
            metavar=metavar,
            parser=parse,
            help=text,
            rich_help_panel=panel,
            show_default=False,
        )
