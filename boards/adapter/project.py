"""From a design to a folder that a board can be ordered from."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from lc758xx.boards.adapter.connectors import CABLED, PartsOnBoard, add_connectors
from lc758xx.boards.adapter.delivery import check_destination, delivering
from lc758xx.boards.adapter.geometry import Point
from lc758xx.boards.adapter.kicad import plots
from lc758xx.boards.adapter.kicad.library import Library
from lc758xx.boards.adapter.kicad.pcb_file import pcb_file
from lc758xx.boards.adapter.kicad.program import KiCad
from lc758xx.boards.adapter.kicad.project_files import project_files
from lc758xx.boards.adapter.kicad.readback import circuit_as_built
from lc758xx.boards.adapter.layout.floorplan import lay_out
from lc758xx.boards.adapter.layout.pcb import Layout
from lc758xx.boards.adapter.layout.silk import BoardLabel
from lc758xx.boards.adapter.rebuild import Sources, write_rebuild_files
from lc758xx.boards.adapter.schematic.sheets import Schematic
from lc758xx.boards.build import build_design
from lc758xx.boards.circuit.netlist import PRODUCT_RAIL
from lc758xx.boards.design import Design
from lc758xx.boards.documents.circuit_files import assembly_list, parts_list
from lc758xx.boards.documents.glass_report import describe_range
from lc758xx.boards.documents.guide import guide
from lc758xx.boards.documents.wiring_table import circuit_remarks
from lc758xx.boards.fpga.extras import Extras
from lc758xx.support.errors import InputError, ToolError
from lc758xx.support.steps import begin_step

#: Each file's ending, and what it holds.
FILES = {
    "pcb": (".kicad_pcb", "The routed layout. Open the .kicad_pro file in KiCad 9."),
    "schematic": (".kicad_sch", "The schematic's cover. Its sheets are in sheets/."),
    "pdf": ("-schematic.pdf", "The schematic, for reading without KiCad."),
    "gerbers": ("-gerbers.zip", "Gerbers and drill files, for the board house."),
    "bom": ("-parts.csv", "The parts list, with makers' part numbers and order codes."),
    "placement": ("-placement.csv", "Where each part goes, from the bottom left corner."),
    "jlcpcb_bom": ("-jlcpcb-bom.csv", "The parts list, in the form that JLCPCB takes."),
    "jlcpcb_placement": ("-jlcpcb-cpl.csv", "The placement, in the form that JLCPCB takes."),
    "top": ("-top.png", "A picture of the top."),
    "bottom": ("-bottom.png", "A picture of the bottom."),
    "bitstream": (".bin", "The bitstream for this board."),
    "board_file": ("-board.toml", "This board's pins, for `lc758xx build`."),
}
_MAX_FAULTS_SHOWN = 10


@dataclass(frozen=True)
class Adapter:
    #: By the keys of `FILES`.
    files: dict[str, Path]
    on_board: PartsOnBoard
    layout: Layout
    #: The command that makes the bitstream again, when run in the folder.
    rebuild: str = ""

    @property
    def size_mm(self) -> Point:
        width, height = self.layout.outline.size
        return round(width, 3), round(height, 3)


def _label(design: Design) -> BoardLabel:
    part, netlist, findings = design.part, design.netlist, design.findings
    assert netlist and findings
    chip = part.package if part.package.lower().startswith(part.name) else part.name.upper()
    rail = "Connect no rail: the FPGA gives 3.3 V"
    if pad := next((pad for pad, net in netlist.pads.items() if net == PRODUCT_RAIL), None):
        rail = f"{pad}: {design.safe_rails.maximum:g} V MAX, made for {netlist.volts:g} V"
    modes = [reading.mode for reading in findings.readings]
    duties, biases = (
        " or ".join(f"1/{n}" for n in sorted(values))
        for values in ({mode.duty for mode in modes}, {mode.bias for mode in modes})
    )
    return BoardLabel(chip, rail, f"{design.glass_stage.title}, {duties} duty, {biases} bias")


def draw_board(kicad: KiCad, design: Design, folder: Path) -> Adapter:
    """Write the KiCad project alone, unchecked."""
    assert design.plan and design.netlist
    name, label = design.part.name, _label(design)
    on_board = add_connectors(design.plan, design.netlist)
    files = {key: folder / f"{name}{ending}" for key, (ending, _) in FILES.items()}
    library = Library(kicad.symbols, kicad.footprints)
    layout = lay_out(on_board, library, label)
    schematic = Schematic(on_board, library, name, label)

    def write(path: Path, text: str) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8", newline="\n")

    for path, text in (schematic.files() | project_files(name, library)).items():
        write(folder / path, text)
    write(files["pcb"], pcb_file(layout, schematic, {}))
    write(files["pcb"], pcb_file(layout, schematic, kicad.fill_planes(files["pcb"])))
    return Adapter(files, on_board, layout)


def make_adapter(
    kicad: KiCad,
    design: Design,
    extras: Extras,
    folder: Path,
    sources: Sources,
    guesses: Sequence[str],
) -> Adapter:
    """Draw, check and plot the board, and build its bitstream. A failure writes nothing."""
    assert design.plan and design.findings
    main_files = (f"{design.part.name}{ending}" for ending, _ in FILES.values())
    check_destination(folder, ["README.md", *main_files])
    with delivering(folder) as draft:
        begin_step("laying out the board")
        adapter = draw_board(kicad, design, draft)
        files, on_board = adapter.files, adapter.on_board
        begin_step("checking the schematic")
        _refuse("KiCad's electrical rules check", kicad.electrical_faults(files["schematic"]))
        begin_step("checking the layout")
        _refuse("KiCad's design rules check", kicad.layout_faults(files["pcb"]))
        _refuse("the simulation", faults_as_built(design, files["pcb"]))

        begin_step("plotting")
        plots.plot_gerbers(kicad, files["pcb"], files["gerbers"])
        files["placement"].write_bytes(plots.placement_table(adapter.layout).encode())
        plots.plot_schematic(kicad, files["schematic"], files["pdf"])
        plots.plot_sides(kicad, files["pcb"], adapter.layout, files["top"], files["bottom"])
        build_design(design, draft, extras)
        files["bom"].write_bytes(parts_list(on_board.bought).encode())
        files["jlcpcb_bom"].write_bytes(assembly_list(on_board.bought).encode())
        files["jlcpcb_placement"].write_bytes(plots.assembly_placement(adapter.layout).encode())
        command = write_rebuild_files(design, extras, sources, draft)
        label = _label(design)
        text = guide(
            chip=label.chip,
            facts=[
                *guesses,
                f"Glass: {describe_range(design.findings)}.",
                f"{label.rail}.",
                f"{label.circuit}.",
                *on_board.notes,
                *design.wiring_notes,
                *circuit_remarks(design),
            ],
            size=adapter.size_mm,
            files={files[key].name: what for key, (_, what) in FILES.items()},
            reference=on_board.dc_reference,
            cable=next((own.reference for n, own in on_board.pmods.items() if n == CABLED), None),
            rail_ma=design.findings.rail_ma,
            rebuild=command,
            pins=on_board.pin_table,
        )
        (draft / "README.md").write_bytes(text.encode())
        # KiCad's note of which windows were open.
        files["pcb"].with_suffix(".kicad_prl").unlink(missing_ok=True)
    delivered = {key: folder / path.name for key, path in files.items()}
    return replace(adapter, files=delivered, rebuild=command)


def faults_as_built(design: Design, pcb: Path) -> list[str]:
    """Read the circuit back from a layout file, and repeat the design's checks on it."""
    assert design.netlist and design.findings
    try:
        return design.findings.faults_of(circuit_as_built(design.netlist, pcb))
    except InputError as error:
        return [str(error)]


def _refuse(check: str, faults: Sequence[str]) -> None:
    if faults:
        shown = "".join(f"\n  {fault}" for fault in faults[:_MAX_FAULTS_SHOWN])
        raise ToolError(
            f"the board fails {check} in {len(faults)} place(s), so nothing was written:{shown}"
        )
