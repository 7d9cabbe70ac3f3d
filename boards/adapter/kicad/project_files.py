"""A KiCad project's other files: its design rules and its libraries."""

import json
from collections.abc import Iterable

from lc758xx.boards.adapter.kicad.library import PROJECT_LIBRARY, Library
from lc758xx.boards.adapter.kicad.program import MAJOR_VERSION
from lc758xx.boards.adapter.kicad.sexpr import Quoted, unparse
from lc758xx.boards.adapter.layout import pcb

# KiCad leaves these checks off unless it is told otherwise.
_LAYOUT_CHECKS = (
    *("footprint_filters_mismatch", "footprint_type_mismatch", "missing_courtyard"),
    *("npth_inside_courtyard", "pth_inside_courtyard"),
)
_SCHEMATIC_CHECKS = (
    *("footprint_filter", "four_way_junction", "simulation_model_issue", "single_global_label"),
)
_RULES = {
    "min_clearance": pcb.CLEARANCE,
    "min_track_width": 0.15,
    "min_connection": 0.1,
    "min_copper_edge_clearance": pcb.EDGE_CLEARANCE,
    "min_hole_clearance": 0.25,
    "min_hole_to_hole": 0.25,
    "min_through_hole_diameter": pcb.VIA_DRILL,
    "min_via_diameter": pcb.VIA_DIAMETER,
    "min_via_annular_width": 0.15,
    "min_text_height": pcb.SMALL_TEXT,
    "min_text_thickness": 0.1,
}


def project_files(name: str, library: Library) -> dict[str, str]:
    """The text of each file, by its path. Call it last, when `library` has all that is used."""
    prefix = f"{PROJECT_LIBRARY}:"
    symbols = (node for key, node in library.symbols.items() if key.startswith(prefix))
    head = "kicad_symbol_lib", ["version", 20241209], ["generator", Quoted("lc758xx")]
    return {
        f"{name}.kicad_pro": _settings(name),
        "sym-lib-table": _table("sym_lib_table", library.symbols, "SYMBOL", "kicad_sym"),
        "fp-lib-table": _table("fp_lib_table", library.footprints, "FOOTPRINT", "pretty"),
        f"{PROJECT_LIBRARY}.kicad_sym": unparse([*head, *symbols]),
        **{
            f"{PROJECT_LIBRARY}.pretty/{key.removeprefix(prefix)}.kicad_mod": unparse(
                footprint.node
            )
            for key, footprint in library.footprints.items()
            if key.startswith(prefix)
        },
    }


def _table(head: str, used: Iterable[str], kind: str, suffix: str) -> str:
    """A library table for the project, since a fresh KiCad has no global one."""
    rows = []
    for name in sorted({key.partition(":")[0] for key in used}):
        folder = "KIPRJMOD" if name == PROJECT_LIBRARY else f"KICAD{MAJOR_VERSION}_{kind}_DIR"
        cells = {"name": name, "type": "KiCad", "uri": f"${{{folder}}}/{name}.{suffix}"}
        cells |= {"options": "", "descr": ""}
        rows.append(["lib", *([key, Quoted(text)] for key, text in cells.items())])
    return unparse([head, ["version", 7], *rows])


def _settings(name: str) -> str:
    net_class = {
        "name": "Default",
        "priority": 2**31 - 1,
        "clearance": pcb.CLEARANCE,
        "track_width": pcb.SIGNAL_WIDTH,
        "via_diameter": pcb.VIA_DIAMETER,
        "via_drill": pcb.VIA_DRILL,
        "wire_width": 6,
        "bus_width": 12,
        "line_style": 0,
    }
    design = {
        "meta": {"version": 2},
        "rules": _RULES,
        "rule_severities": dict.fromkeys(_LAYOUT_CHECKS, "error"),
    }
    settings = {
        "meta": {"filename": f"{name}.kicad_pro", "version": 3},
        "board": {"design_settings": design},
        "erc": {"rule_severities": dict.fromkeys(_SCHEMATIC_CHECKS, "error")},
        "net_settings": {"meta": {"version": 4}, "classes": [net_class]},
    }
    return json.dumps(settings, indent=2) + "\n"
