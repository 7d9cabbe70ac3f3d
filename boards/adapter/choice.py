"""What an adapter asks of `design` beyond what `build` does: a ladder, for a range of glass."""

from dataclasses import replace

from lc758xx.boards.adapter.cable import cable_notes, with_safe_cable
from lc758xx.boards.circuit.assembly import suits_port_register
from lc758xx.boards.circuit.findings import Findings
from lc758xx.boards.circuit.stages import Ladder
from lc758xx.boards.design import Design, design
from lc758xx.boards.fpga.board import Board
from lc758xx.boards.requirements import Requirements
from lc758xx.parts import Part
from lc758xx.sim.analog.assessment import failures, measure
from lc758xx.sim.analog.circuit import typical_dot_farads, typical_tracks
from lc758xx.sim.traffic.recording import Recording

# The ranges to design for, as multiples of a dot's capacitance. The first that passes is taken.
_IF_MEASURED = (0.8, 1.25), (1.0, 1.0)
_IF_GUESSED = (0.6, 2.0), *_IF_MEASURED
# The multiples at which the chosen values are then tried, for as long as they pass.
_LOWER, _HIGHER = (0.8, 0.6, 0.4, 0.2), (1.25, 1.6, 2.0, 2.4, 3.0, 4.0)


GUESSED_CAPACITANCE = (
    "The glass's capacitance is a guess: 5 pF a lit dot, or 50 pF on a segment driver. Measure "
    "between one COM line and all S lines joined, divide by the number of S lines, double that for "
    "a lit dot, and give it to --dot-c."
)
_GUESSED_TRACKS = (
    "The glass's tracks are a guess; --track-r and --com-track-r give their resistance."
)


def guess_notes(requirements: Requirements) -> list[str]:
    """What is guessed about the glass."""
    notes = [GUESSED_CAPACITANCE] if requirements.dot_farads is None else []
    tracks = requirements.track_ohms, requirements.com_track_ohms
    return [*notes, _GUESSED_TRACKS] if None in tracks else notes


def design_adapter(
    part: Part, board: Board, requirements: Requirements, recording: Recording | None = None
) -> Design:
    """If its findings pass, they have a `passing_range`."""
    dot, segment, common = (
        requirements.dot_farads,
        requirements.track_ohms,
        requirements.com_track_ohms,
    )
    ranges = _IF_GUESSED if dot is None else _IF_MEASURED
    dot = typical_dot_farads(part) if dot is None else dot
    requirements = replace(
        requirements,
        drive=requirements.drive or Ladder.name,
        track_ohms=typical_tracks(part).segment if segment is None else segment,
        com_track_ohms=typical_tracks(part).common if common is None else common,
    )
    board = replace(board, port_register=suits_port_register(part))
    for low, high in ranges:
        wanted = replace(requirements, dot_range=(_times(low, dot), _times(high, dot)))
        chosen = design(part, board, wanted, recording=recording)
        assert chosen.findings and chosen.plan
        if chosen.findings.passed:
            chosen = replace(chosen, findings=_widened(chosen.findings, low, high))
            break
    assert chosen.plan
    plan = with_safe_cable(chosen.plan, board)
    return replace(chosen, plan=plan, notes=[*chosen.notes, *cable_notes(plan)])


def _times(multiple: float, farads: float) -> float:
    return float(f"{multiple * farads:.6g}")


def _widened(findings: Findings, low: float, high: float) -> Findings:
    """With the widest range that passes. The figures stay those of the range designed for."""
    circuit, source = findings.circuit, findings.stage.source
    modes = list(dict.fromkeys(reading.mode for reading in findings.readings))

    def furthest(end: float, further: list[float]) -> float:
        for multiple in further:
            if failures(measure(source, circuit.with_dots(multiple * circuit.dot_farads), modes)):
                break
            end = multiple
        return _times(end, circuit.dot_farads)

    lowest = furthest(low, [multiple for multiple in _LOWER if multiple < low])
    highest = furthest(high, [multiple for multiple in _HIGHER if multiple > high])
    return replace(findings, passing_range=(lowest, highest))
