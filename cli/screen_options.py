"""`--screen`, and the options that say how the picture goes on it."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from lc758xx.support.errors import InputError

if TYPE_CHECKING:
    from lc758xx.sim.views.pictures.screen import ScreenChoice


def _option(flag: str, metavar: str | None, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=text, rich_help_panel="Screen")


ScreenOption = Annotated[
    str | None,
    _option("--screen", "NAME", "ssd1306, ssd1309, sh1106, ssd1322 or st7789, in place of glass."),
]
RotateOption = Annotated[int | None, _option("--rotate", "DEGREES", "90, 180 or 270, clockwise.")]
BrightnessOption = Annotated[
    float | None, _option("--brightness", "PERCENT", "By default 60 on an OLED, and 100 on a TFT.")
]
ColourOption = Annotated[
    str | None, _option("--colour", "COLOUR", "A TFT's lit pixels, as orange or #ff8000.")
]
BackgroundOption = Annotated[str | None, _option("--background", "COLOUR", "Its dark pixels.")]
DigitWidthOption = Annotated[
    int | None, _option("--digit-width", "DOTS", "6, for an LC75810 in its 6-dot mode.")
]
CoarseOption = Annotated[
    int | None,
    _option("--coarse", "N", "Draw a panel's lines of pixels in groups of N, to save RAM."),
]
NoGuardOption = Annotated[
    bool, _option("--no-burn-in-guard", None, "Neither move the picture nor dim a still one.")
]
ListenOption = Annotated[
    bool, _option("--listen", None, "Leave the old chip in place, and drive nothing towards it.")
]


def choose_screen(
    name: str | None, *, no_guard: bool = False, listen: bool = False, **options: Any
) -> "ScreenChoice | None":
    """`options` are those of `ScreenChoice`, with None for any that was not given."""
    given = {key: value for key, value in options.items() if value is not None}
    if name is None:
        if given or no_guard or listen:
            raise InputError("the options of a screen, such as --listen or --rotate, need --screen")
        return None
    from lc758xx.sim.views.pictures.screen import ScreenChoice

    return ScreenChoice(name=name, guard_burn_in=not no_guard, listen=listen, **given)
