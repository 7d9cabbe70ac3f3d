"""The playground's starting points. Each lesson of the course links to one by its name."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import takewhile
from typing import Any

from lc758xx.parts import PART_NAMES, DotMatrixPart, Part
from lc758xx.parts.part import KEY_COUNT
from lc758xx.sim import instructions
from lc758xx.sim.text.panel import Panel
from lc758xx.sim.traffic.demos import demo_steps
from lc758xx.sim.traffic.script import Press, Release, Show, Step, Wait, Write, format_script
from lc758xx.support.units import NS_PER_SECOND

#: The CGRAM's codes are control characters, which a text box cannot show. These stand in for them.
STAND_INS = "⓪①②③④⑤⑥⑦⑧⑨⑩⑪⑫⑬⑭⑮"
_HEART = "..... .#.#. ##### ##### .###. ..#.. ....."
#: Speeds, as fractions of real time. At the last, a bit takes a tenth of a second.
_REAL_TIME, _SCANS, _SLOTS, _BITS = 1, 0.01, 0.001, 0.00001


def scenes(part: Part, panel: Panel | None = None) -> dict[str, dict[str, Any]]:
    """The scenes by name. A scene's `setup` runs instantly, and then its `script` at `speed`."""
    dots = isinstance(part, DotMatrixPart)

    demo = demo_steps(part, panel=panel)

    def scene(
        title: str, hint: str, *, text: str = "", patterns: Iterable[Step] = (), **rest: Any
    ) -> dict[str, Any]:
        text = text or part.name.upper()
        setup = format_script(_setup(part, demo, text, patterns))
        usual = {"speed": _REAL_TIME, "tool": "text", "script": "", "focus": None}
        return {"title": title, "hint": hint, "text": text, "setup": setup} | usual | rest

    found = {
        "start": scene(
            "Start",
            "Type some text" + (", or click a dot." if dots else ", or click a segment."),
        ),
        "bus": scene(
            "1. The bus",
            "One transfer, a bit at a time: first the address while CE is low, then the data. "
            "Compose another, and step through its edges.",
            speed=_BITS,
            tool="compose",
            focus="wires",
            script=format_script([s for s in _setup(part, demo, "") if isinstance(s, Write)][-1:]),
        ),
    }
    if isinstance(part, DotMatrixPart):
        heart = instructions.write_cgram(part, address=0, pattern=_HEART)
        found["characters"] = scene(
            "2. Characters",
            "Two digits hold code 00H, so both change as you draw that character.",
            text="I ⓪ MY LCD ⓪",
            patterns=_writes(part, [heart], "CGRAM data write: a heart"),
            tool="cgram",
        )
    found["multiplexing"] = scene(
        "3. Multiplexing",
        "The marked row is the one whose COM line is selected. "
        "Compare the voltage on a lit dot with that on a dark one.",
        speed=_SLOTS,
        focus="dot",
    )
    found["pwm"] = scene(
        "4. Levels",
        "These are the levels that a drive stage must make from pins that have only two. "
        "Step by half slots, and see the second half of each mirror the first.",
        speed=0,
        focus="dot",
    )
    if part.keys:
        scan = part.keys.request_ticks * NS_PER_SECOND // part.oscillator_hz
        key = (KEY_COUNT,)
        contacts = [
            *(Press(key, comment="Too brief for two passes"), Wait(scan // 2), Release(key)),
            *(Wait(scan), Press(key, comment="A real press"), Wait(scan * 11 // 10), Release(key)),
        ]
        found["keys"] = scene(
            "5. Keys",
            "A brief contact is scanned and ignored. A real press pulls DO low, "
            "and the host reads. Then press a key yourself.",
            speed=_SCANS,
            focus="keys",
            script=format_script(contacts),
        )
    found["bitstream"] = scene(
        "6. The gateware",
        "This page runs the netlist that the bitstream's core is made from. Run the demo, save the "
        f"script, and see whether the golden model agrees: {run_command(part)} --engine model",
        tool="script",
        draft=format_script(demo),
    )
    return found


def run_command(part: Part) -> str:
    """The command that replays the script that the page saves."""
    option = part.name if part.name in PART_NAMES else "PART.toml"
    return f"lc758xx run --part {option} {part.name}.ccb"


def _writes(part: Part, transfers: Iterable[bytes], comment: str) -> list[Step]:
    first, *others = (Write.of(part.write_address, data) for data in transfers)
    return [replace(first, comment=comment), *others]


def _setup(part: Part, demo: list[Step], text: str, patterns: Iterable[Step] = ()) -> list[Step]:
    if not isinstance(part, DotMatrixPart):  # Its demo opens by spelling its name.
        return list(takewhile(lambda step: not isinstance(step, Show), demo))
    text = text.translate({ord(each): code for code, each in enumerate(STAND_INS)})
    keys = [instructions.set_ports(part)] if part.keys else []
    return [
        *_writes(part, [instructions.set_display_technique(part)], "Set display technique"),
        *patterns,
        *_writes(part, instructions.write_text(part, text.ljust(part.digits)), "The text"),
        *_writes(part, [instructions.set_ac(part), *keys], "Show it from its start"),
        *_writes(part, [instructions.display_on_off(part)], "Display on"),
    ]
