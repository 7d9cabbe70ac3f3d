"""Corrections and additions to amaranth-boards, from the board makers' documents.

Each board's facts were read in the document under its `checked_in`.

The four main boards' flashes all take 108 MHz or more. But an iCE40 reads a bit half a period after
it asks for it, and the UltraPlus needs 6.16 ns of that as set-up time. Its high rate would leave a
flash 1 to 3 ns to answer, so those boards get the medium rate. The other boards' flashes are
unnamed or sit behind a bootloader, and keep the low rate.
"""

from collections.abc import Iterable, Mapping
from typing import Any

from lc758xx.boards.fpga.board import ConfigurationRate, Sharing

# The maker's name for a header, where amaranth-boards has another. No new name may be an old one
# of the same board, because pin maps may use either.
_HEADER_NAMES = {
    "ice40_up5k_b_evn": {"J0": "A", "J1": "B", "J2": "C"},
    "icebreaker": {"PMOD0": "PMOD1A", "PMOD1": "PMOD1B"},
    "icestick": {"PMOD0": "J2"},
    "icesugar": {"PMOD0": "P1", "PMOD1": "P2", "PMOD2": "P3", "PMOD3": "P4"},
    "upduino_v1": {"J0": "JP5", "J1": "JP6"},
    "upduino_v2": {"J0": "JP5", "J1": "JP6"},
    "upduino_v3": {"J0": "J2", "J1": "J3"},
}
# The maker's number for a place, where amaranth-boards has another. None if the pin is not there.
_PLACES: dict[str, dict[str, Mapping[int, int | None]]] = {
    "ice40_up5k_b_evn": {"B": {16: None}, "C": {3: 5}},
    "icesugar": {
        **{header: {7: 12, 8: 11, 9: 10, 10: 9} for header in ("P1", "P2", "P3")},
        "P4": {1: 6, 2: 5, 3: 4, 4: 3},
    },
    "upduino_v3": {header: {n: n + 4 for n in range(1, 21)} for header in ("J2", "J3")},
}
#: Pins that amaranth-boards gives to another part, which only an open solder jumper leads to.
JUMPERED_PINS = {"upduino_v3": ("10", "20")}


def makers_position(board: str, header: str, place: int) -> str | None:
    """From amaranth-boards' name for a header's place to the maker's."""
    header = _HEADER_NAMES.get(board, {}).get(header, header)
    number = _PLACES.get(board, {}).get(header, {}).get(place, place)
    return None if number is None else f"{header}.{number}"


def _supply(supply: str, headers: str, places: Iterable[int]) -> dict[str, str]:
    return {f"{header}.{place}": supply for header in headers.split() for place in places}


def _pmod_supplies(headers: str) -> dict[str, str]:
    return _supply("GND", headers, [5, 11]) | _supply("3.3 V", headers, [6, 12])


def _cdone_note(volts: str) -> str:
    return f"Do not release the host's reset from CDONE: an LED holds it to about {volts} V."


_EDGE_BOARD_NOTES = (
    "A position's number is the one printed beside its pad. The supply pads have names instead.",
    "A USB bootloader runs first, and adds its own delay to the configuration time.",
)
_UPDUINO_SUPPLIES = {"JP5.1": "3.3 V", "JP5.2": "GND"}

#: Fields of `Board`.
FACTS: dict[str, dict[str, Any]] = {
    "ice40_hx8k_b_evn": {
        "checked_in": "Lattice's user guide EB85, version 1.1",
        "supplies": _supply("GND", "J1 J2 J3 J4", [7, 8, 15, 16, 23, 24, 31, 32, 39, 40])
        | _supply("3.3 V", "J1 J2 J3 J4", [2])
        | _supply("3.3 V", "J4", [1, 3])
        | _supply("1.2 V", "J2", [1, 3]),
        "configuration": ConfigurationRate.HIGH,  # N25Q032A
        "programmer": "iceprog-sram",
        "notes": (
            "To load the RAM, fit jumpers J6 1-2 and 3-4 and take J7 off. To load the flash and "
            "start from it, fit J6 1-3 and 2-4, and J7 1-2.",
            _cdone_note("2"),
        ),
    },
    "icebreaker": {
        "checked_in": "1BitSquared's design files, versions 1.0e and 1.1a",
        "supplies": _pmod_supplies("PMOD1A PMOD1B PMOD2"),
        "snap_off": dict.fromkeys(["27", "25", "21", "26", "23"], Sharing.LED)
        | dict.fromkeys(["19", "20", "18"], Sharing.BUTTON),
        "configuration": ConfigurationRate.MEDIUM,  # W25Q128JV
        "programmer": "iceprog",
        "notes": (_cdone_note("2.7"),),
    },
    "icestick": {
        "checked_in": "Lattice's iCEstick user guide, version 1.0",
        "supplies": _supply("GND", "J1 J3", [2])
        | _supply("3.3 V", "J1 J3", [1])
        | _pmod_supplies("J2"),
        "configuration": ConfigurationRate.HIGH,  # N25Q032A
        "programmer": "iceprog",
    },
    "upduino_v3": {
        "checked_in": "tinyVision.ai's design files, versions 3.0 and 3.01",
        "supplies": _supply("GND", "J2", [1, 10])
        | {"J3.7": "GND", "J2.9": "3.3 V", "J2.8": "5 V", "J2.2": "VIO, not connected as shipped"},
        "configuration": ConfigurationRate.MEDIUM,  # W25Q32JV
        "programmer": "iceprog",
        "notes": (
            "Place 1 of J2 and J3 is at the USB end, and J2 is the side with 5 V. Version 3.0 has "
            "the labels of J3.7 (GND) and J3.8 (12 MHz) swapped.",
            _cdone_note("2"),
        ),
    },
    "ice40_up5k_b_evn": {
        "checked_in": "Lattice's user guide FPGA-UG-02001, version 1.1",
        "supplies": _supply("GND", "A", [7, 11, 12])
        | _supply("GND", "B", [18, 20])
        | _supply("GND", "C", [19])
        | _supply("3.3 V", "A B", [1, 2])
        | _supply("3.3 V", "C", [1])
        | _pmod_supplies("PMOD0"),
        "notes": ("A, B and C are the headers J52, J2 and J3. PMOD0 is the only PMOD socket.",),
    },
    "icebreaker_bitsy": {
        "checked_in": "1BitSquared's design files, version 1.1c",
        "notes": _EDGE_BOARD_NOTES,
    },
    "icesugar": {
        "checked_in": "MuseLab's schematic, version 1.5",
        "supplies": _supply("GND", "P1 P2 P3", [5, 8])
        | _supply("3.3 V", "P1 P2 P3", [6, 7])
        | _supply("GND", "P4", [2, 11])
        | _supply("3.3 V", "P4", [1, 12]),
        "notes": (
            "P1 to P4 are PMOD1 to PMOD4, numbered as in the schematic: 12 is opposite 1.",
            _cdone_note("2.7"),
        ),
    },
    "tinyfpga_bx": {"checked_in": "TinyFPGA's pin list", "notes": _EDGE_BOARD_NOTES},
    "upduino_v1": {
        "checked_in": "the maker's schematic, version 1.0",
        "supplies": _UPDUINO_SUPPLIES,
    },
    "upduino_v2": {
        "checked_in": "the maker's design files, version 2.0",
        "supplies": _UPDUINO_SUPPLIES,
        "programmer": "iceprog",
    },
}
