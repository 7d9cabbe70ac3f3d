"""Writes the newest release's folder in pinned/, or only the named files in it.

It is run only on that release, never to make a failing test pass:

RELEASE/.venv/bin/python -m tests.release.record [NAME...]
"""

import json
import re
import shutil
import subprocess
import sys
import tempfile
import textwrap
import tomllib
from importlib import import_module
from pathlib import Path

from lc758xx import parts
from lc758xx.sim import instructions
from tests.release import adapter, facts, runs
from tests.release.compare import PINNED, RELEASES, added, breaks, pinned

*EARLIER, COMMIT = RELEASES
RELEASE = Path(parts.__file__).parent.parent
MANUAL = RELEASE / "docs"
CIRCUITS = (
    *(f"{part} icebreaker 5V" for part in parts.PART_NAMES),
    *(f"{part} icebreaker 8V" for part in ("lc75818", "lc75816", "lc75810")),
    "lc75853 icebreaker 3.3V",
    "lc75823 ice40_hx8k_b_evn 3.3V",
    "lc75854 ice40_hx8k_b_evn 5V",
    "lc75886 icestick 5V",
    "lc75818 upduino_v3 8V",
)
#: The few small files of an adapter's folder that are stored.
ADAPTER_FILES = ("adapter.sha256", "*-setup.ccb", "*-lib-table")
SCRIPT_PARTS = {"meter.ccb": "lc75853", "demo-lc75816.ccb": "lc75816"}


def python_names():
    """What the release's manual lists, and no more."""
    tables, module, name, title = {}, None, None, None
    for line in (MANUAL / "reference" / "python.md").read_text(encoding="utf-8").splitlines():
        if heading := re.fullmatch(r"(##+) `(.+)`", line):
            module, name = (heading[2], None) if heading[1] == "##" else (module, heading[2])
        elif cell := re.match(r"\| (\w+) \|", line):
            title = cell[1]
        elif line.startswith("| `"):
            tables.setdefault((name or module, title), []).extend(
                re.findall(r"`(\w+)[^`]*`", line.split("|")[1])
            )
    modules = {module: names for (module, title), names in tables.items() if title == "Name"}
    public = {"ValueError", "Component", *(name for names in modules.values() for name in names)}

    def documented(module, name):
        found = facts.python_name(module, name, tables.get((name, "Member")))
        if "bases" in found:
            found["bases"] = [base for base in found["bases"] if base in public]
            if (name, "Parameter") not in tables and "Replacement" not in found["bases"]:
                return {key: found[key] for key in ("exported", "bases", "members") if key in found}
            found["keywords"].pop("trace_ports", None)
        return found

    assert all(set(names) == set(import_module(m).__all__) for m, names in modules.items())
    return {m: {name: documented(m, name) for name in names} for m, names in modules.items()}


def commands():
    found = facts.commands()
    # The JSON of `glass` pins these two, so that a board may supply them when it is named.
    found["glass"] |= {"--clock": ["value"], "--skew": ["value"]}
    return found


def board_file(name):
    found = facts.board_file(name)
    if "base" in tomllib.loads((facts.STORED / "boards" / name).read_text(encoding="utf-8")):
        del found["headers"]  # They are the catalogue's, and may be corrected.
    return found


def each(folder, pattern, question):
    return {
        path.name: question(path.name) for path in sorted(facts.STORED.glob(f"{folder}/{pattern}"))
    }


def codes(page, heading=""):
    """The first column of each table on a page of the manual, or in one section of it."""
    text = (MANUAL / page).read_text(encoding="utf-8")
    if heading:
        text = text.split(f"## {heading}\n")[1].split("\n## ")[0]
    cells = re.findall(r"^\| (`.*?) \|", text, re.M)
    return re.findall(r"`([a-z-]+)`", " ".join(cells))


def mirror(name):
    """Transfers that light a few dots, with no help from the character ROM, and their packets."""
    if isinstance(parts.get_part(name), parts.DotMatrixPart):
        transfers = [
            instructions.set_display_technique(name, duty=9),
            instructions.write_cgram(name, address=0, pattern="#.... ##... .##.. ..##. ...##"),
            instructions.display_on_off(name, digits=[1, 3]),
        ]
    else:
        transfers = instructions.segment_transfers(name, lit=[1, 17, 30, 44, 100])
    listed = [data.hex(" ") for data in transfers]
    packets = facts.mirror_packets(name, listed)
    return {"transfers": listed, "packets": packets, "baud": facts.monitor(packets)[1]}


def adapter_folder(folder):
    found = runs.make_adapter(folder)
    (facts.STORED / "adapter").mkdir(exist_ok=True)
    for pattern in ADAPTER_FILES:
        for path in folder.glob(pattern):
            shutil.copy(path, facts.STORED / "adapter")
    return found


def questions(folder):
    return {
        "commands": commands,
        "python": python_names,
        "c-functions": facts.c_functions,
        "warnings": lambda: codes("reference/warnings.md"),
        "blank-glass": lambda: codes("verify/scripts.md", "Blank glass"),
        "scripts": lambda: each(
            "scripts", "*.ccb", lambda n: facts.script(n, SCRIPT_PARTS.get(n, "lc75818"))
        ),
        "part-files": lambda: each("parts", "*.toml", facts.part_file),
        "board-files": lambda: each("boards", "*.toml", board_file),
        "fonts": lambda: each("fonts", "*.bdf", facts.font),
        "pin-plans": lambda: {
            board: {part: adapter.pin_plan(part, board) for part in parts.PART_NAMES}
            for board in pinned("pin-plans", EARLIER)
        },
        "circuits": lambda: {name: facts.circuit(name) for name in CIRCUITS},
        "json": lambda: {
            name: runs.json_of(name, folder) for name in (*runs.QUICK_JSON, *runs.SLOW_JSON)
        },
        "ports": lambda: {
            f"{part} {drive}": facts.verilog_ports(part, drive, folder)
            for part in parts.PART_NAMES
            for drive in facts.DRIVES
        },
        "mirror": lambda: {name: mirror(name) for name in parts.PART_NAMES},
        "adapter": lambda: adapter_folder(folder / "adapter"),
    }


def compact(value, indent=""):
    """JSON with as many plain items on a line as fit."""
    text, inner = json.dumps(value), indent + " "
    if len(indent + text) <= 90 or not isinstance(value, dict | list):
        return text
    if isinstance(value, list):
        items, nested = list(map(json.dumps, value)), False
    else:
        items = [f"{json.dumps(key)}: {compact(item, inner)}" for key, item in value.items()]
        nested = any(isinstance(item, dict | list) for item in value.values())
    if not nested:
        unbroken = ", ".join(item.replace(" ", "\0") for item in items)
        lines = textwrap.wrap(unbroken, 100, break_long_words=False, break_on_hyphens=False)
        items = [line.replace("\0", " ").removesuffix(",") for line in lines]
    return f"{text[0]}\n{inner}" + f",\n{inner}".join(items) + f"\n{indent}{text[-1]}"


if __name__ == "__main__":
    head = subprocess.check_output(["git", "rev-parse", "HEAD"], cwd=RELEASE, text=True)
    if not head.startswith(COMMIT):
        raise SystemExit(f"the installed lc758xx is not the release, {COMMIT}")
    with tempfile.TemporaryDirectory() as scratch:
        asked = questions(Path(scratch))
        for name in sys.argv[1:] or asked:
            earlier, found = pinned(name, EARLIER), asked[name]()
            if lost := list(breaks(earlier, found)):
                raise SystemExit("\n".join([f"{COMMIT} breaks an earlier release:", *lost]))
            if found != earlier:
                path = PINNED / COMMIT / f"{name}.json"
                path.parent.mkdir(exist_ok=True)
                path.write_text(compact(added(earlier, found)) + "\n", encoding="utf-8")
