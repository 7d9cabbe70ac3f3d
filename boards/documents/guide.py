"""The README of a generated folder: how to order the board, and how to fit it."""

import textwrap
from collections.abc import Mapping, Sequence

from lc758xx.boards.circuit.stock import CATALOGUE
from lc758xx.boards.documents.markdown import markdown_table, markdown_text

NEVER_MADE = "No board has been made from these files, and nothing in them has run on hardware."


def guide(
    *,
    chip: str,
    facts: Sequence[str],
    size: tuple[float, float],
    files: Mapping[str, str],
    reference: str,
    cable: str | None,
    rail_ma: float,
    rebuild: str,
    pins: Sequence[Sequence[str]],
) -> str:
    """`files` describes each file by its name, and `reference` names a COM line's test point.

    `cable` is the header for the cable to PMOD2, if there is one.
    """
    cable_steps = (
        "Snap the section with the buttons and LEDs off the iCEBreaker, and solder a socket to "
        f"PMOD2. Join it to {cable} with the cable. With the power off, check with an ohmmeter "
        f"that pins 1, 4 and 7 of {cable} each reach the same pin of PMOD2. A cable that swaps its "
        "rows or its ends fails this; do not use it.",
    )
    steps = (
        f"Order a board of four layers, {size[0]:.1f} x {size[1]:.1f} mm and 1.6 mm thick, from "
        "the zip. It needs 0.15 mm tracks and gaps, and 0.3 mm holes. All parts are on the top.",
        f"For assembly, send the two JLCPCB files. Their order codes are from {CATALOGUE}, so see "
        "that each is still in stock, and accept no other maker's FAN3111E. Assembly houses "
        "measure a package's angle differently, so check pin 1 of each chip and transistor in "
        "their preview. J1 and J2 point outwards, over the board's edge. The two long headers are "
        "not in those files: cut them from the strip in the parts list, or wire to the pads.",
        "Load the bitstream with `iceprog`. It fits no other board, and the board fits no other "
        "pin plan.",
        "With the power off, and both boards face up, push J1 into PMOD1A and J2 into PMOD1B. "
        "Check that pins 5 and 11 of each connector meet the iCEBreaker's ground.",
        *(cable_steps if cable else ()),
        "Power the iCEBreaker with 5 V at its USB socket, which also gives this board its 3.3 V. "
        "The two draw an estimated 100 mA, so the old chip's VDD will not do. Use a 5 V supply of "
        "the product that has 200 mA to spare, or add a regulator to its main supply. The "
        "iCEBreaker's own capacitors charge from it with no limit on the current. The supply "
        "should come on no later than the host, or the host's first transfers are lost. The LCD "
        f"rail must give {rail_ma:.1f} mA more.",
        "Remove the old chip. Wire VSS first, and then the supplies and the host's bus, to the "
        "header or the pads. Leave the glass off.",
        "With the display switched on, put a battery-powered DC voltmeter between the test point "
        f"{reference} and the one below it. It must read under 20 mV; 50 mV damages glass. Never "
        "measure a line against ground or the rail: the meter's own 10 MOhm then shifts it by tens "
        "of millivolts. Between two lines it draws no DC.",
        "Wire the glass and the keys, and clean off the flux. The chip's pins that are not listed "
        "below stay open. With the power off, check with an ohmmeter that no two neighbouring S or "
        "COM lines are bridged: each pair must read over 1 kOhm.",
        f"Switch the display on, keep one probe on {reference}, and touch the other to every other "
        "S and COM line in turn. Each must read under 20 mV. One that reads more leaks to ground "
        f"or to a supply; if all do, {reference} leaks. Switch off at once, and repair it.",
    )
    wrap = textwrap.TextWrapper(100, subsequent_indent="   ", break_on_hyphens=False).fill
    lines = [
        *(f"# {markdown_text(chip)} adapter", "", f"**{NEVER_MADE}**", ""),
        "It passed KiCad's electrical and design rules checks, and its circuit was read back from",
        "the layout and simulated. The parts list says which figures were not checked in a data",
        "sheet. Have someone review it before you order it.",
        *("", "## This board", ""),
        *(f"- {markdown_text(text)}" for text in facts),
        *("", "## Files", "", *markdown_table(("File", "Holds"), [*files.items()])),
        *("", "## Ordering and fitting", ""),
        *(wrap(f"{n}. {step}") for n, step in enumerate(steps, start=1)),
        *("", "## Building the bitstream again", ""),
        "Run this in this folder. Add `--mirror` for a bitstream that reports its picture, or put",
        "`--self-test` in place of any `--setup` for one that lights the display with no host.",
        *("", "```sh", rebuild, "```"),
        *("", "## Pins towards the product", ""),
        *markdown_table(("Header and pad", "Chip's pin", "Package number"), pins),
        *("", "Generated by `lc758xx adapter`."),
    ]
    return "\n".join(lines) + "\n"
