"""A recorded run as the plain data that the page's scripts read.

Times are in seconds, on the same scale as in ``run --json``.
"""

from collections.abc import Hashable
from dataclasses import asdict
from typing import Any, TypeVar

from lc758xx.parts import Part
from lc758xx.parts.part import SCAN_LINES
from lc758xx.parts.segment import is_display_bit
from lc758xx.sim.bench.record import Record
from lc758xx.sim.bench.tracks import Track, Tracks
from lc758xx.sim.model.controller import Outcome
from lc758xx.sim.signals import CE, DO, RESET_N
from lc758xx.sim.traffic.bits import hex_bytes
from lc758xx.sim.traffic.decoding.decoder import Decoded
from lc758xx.sim.traffic.diagnosis.log import MAX_PLACES, Place
from lc758xx.sim.traffic.diagnosis.rules import problems_of
from lc758xx.sim.views.pictures.layout import lay_out
from lc758xx.sim.views.plain import describe_text
from lc758xx.sim.views.report.pwm import CircuitFor
from lc758xx.sim.views.report.waves import describe_drives
from lc758xx.sim.views.report.wires import Wires
from lc758xx.support.units import NS_PER_SECOND, seconds

H = TypeVar("H", bound=Hashable)

# Beyond this, the page would be too large for a browser.
_MAX_TRANSFERS = 100_000
#: The datasheets give addresses and masks in hex.
_HEX_REGISTERS = "DA", "RA", "DG", "KC"


class _Table(dict[H, int]):
    """Numbers each distinct value, so that the page holds it once."""

    def __missing__(self, value: H) -> int:
        return self.setdefault(value, len(self))


def content(record: Record, circuit_for: CircuitFor) -> dict[str, Any]:
    if (tracks := record.tracks) is None or not record.frames:
        raise ValueError("a report needs a run that kept its frames and tracks")
    part, origin, frames = record.part, record.origin, record.frames
    rows, reasons, fields = _Table[str](), _Table[str](), _Table[Hashable]()
    texts = _Table[str | None]()
    drives = describe_drives(record, tracks.drive, circuit_for)
    numbers = {drive: number for number, drive in enumerate(drives)}
    film = {
        "times": [seconds(frame.time, origin) for frame in frames],
        "values": [[rows[row] for row in frame.pixels] for frame in frames],
    }
    wires, traces = Wires(tracks), _Table[Hashable]()
    transfers = [
        _transfer(decoded, record)
        | {"fields": fields[decoded.outcome.fields]}
        | {"wires": (trace := wires.of(decoded.transfer)) and traces[trace]}
        for decoded in record.transfers[:_MAX_TRANSFERS]
    ]
    return {
        "part": part.name.upper(),
        "engine": record.engine,
        "notes": _notes(record, tracks),
        "start": seconds(0, origin),
        "end": (record.end + origin) / NS_PER_SECOND,
        "settle": record.settling_time,
        "layouts": {
            duty: asdict(lay_out(part, duty, record.digit_width))
            for duty in {len(frame.pixels) for frame in frames}
        },
        "film": film,
        "rows": list(rows),
        "text": {
            "times": film["times"],
            "values": [texts[each and describe_text(each)] for each in record.readings()],
        },
        "texts": list(texts),
        "textChanges": [
            {"time": seconds(time, origin), "text": f"Text {describe_text(reading)}"}
            for time, reading in record.text_changes()[1:]
        ],
        "blank": {
            "times": [(time + origin) / NS_PER_SECOND for time, _ in record.blanks],
            "values": [reasons[reason.message] for _, reason in record.blanks],
        },
        "reasons": list(reasons),
        "transfers": transfers,
        "fields": list(fields),
        "wires": list(traces),
        "warnings": [
            warning.to_json(origin) | {"places": [_place(each, origin) for each in warning.places]}
            for warning in record.warnings
        ],
        "shots": [
            {"time": seconds(s.time, origin), "ports": s.ports, "comment": step and step.comment}
            for s, step in zip(record.shots, record.shot_steps, strict=True)
        ],
        "drive": _track(tracks.drive, origin)
        | {"values": [drive and numbers[drive] for drive in tracks.drive.values]},
        "modes": list(drives.values()),
        "bus": _track(tracks.bus, origin),
        "pressed": _track(tracks.pressed, origin),
        "keyLines": _track(tracks.key_lines, origin),
        "reset": {"name": part.reset_pin, "mask": RESET_N},
        "keys": _keys(part, tracks),
    }


def _transfer(decoded: Decoded, record: Record) -> dict[str, Any]:
    transfer, outcome = decoded.transfer, decoded.outcome
    step = record.step_at(transfer.start / NS_PER_SECOND)
    entry = decoded.to_json(record.origin) | {
        "start": (transfer.start + record.origin) / NS_PER_SECOND,
        "end": (transfer.end + record.origin) / NS_PER_SECOND,
        "ignored": outcome.ignored,
        "problems": {problem.code: problem.message for problem in problems_of(outcome)},
        "changes": _changes(outcome),
        "comment": step and step.comment,
    }
    if decoded.read:
        do = "" if transfer.do is None else hex_bytes(transfer.do, transfer.bits)
        # A read has the time that `run` gives it: its end, when its keys are known.
        entry |= {"keys": decoded.read.keys, "do": do, "time": entry["end"]}
    return entry


def _place(place: Place, origin: int) -> dict[str, Any]:
    def in_seconds(ns: int) -> float:
        return (ns + origin) / NS_PER_SECOND

    return {
        "time": in_seconds(place.time),
        "faulty": [bit for bit in range(place.bits.bit_length()) if place.bits >> bit & 1],
        "gap": place.gap and [in_seconds(each) for each in place.gap],
        "earlier": None if place.earlier is None else in_seconds(place.earlier),
    }


def _changes(outcome: Outcome) -> dict[str, list[str]]:
    """Each change in words, under a heading for its kind."""
    groups: dict[str, list[str]] = {}
    for name, old, new in outcome.changes:
        if is_display_bit(name):
            groups.setdefault(f"Display bits turned {'on' if new else 'off'}", []).append(name)
            continue
        in_ram = name in outcome.changed_cells
        style = "{:02X}H" if in_ram or name in _HEX_REGISTERS else "{}"
        before = "undefined" if old is None else style.format(old)
        heading = "RAM cells changed" if in_ram else "Registers changed"
        groups.setdefault(heading, []).append(f"{name}: {before} → {style.format(new)}")
    return groups


def _keys(part: Part, tracks: Tracks) -> dict[str, Any] | None:
    if part.keys is None:
        return None
    # Each lane is a name, a track and a mask of that track's bit.
    lanes = [(f"KS{line + 1}", "keyLines", 1 << line) for line in range(SCAN_LINES)]
    captured = any(levels & DO for levels in tracks.bus.values)
    lanes.append(("DO, simulated" if captured else "DO", "keyLines", 1 << SCAN_LINES))
    if captured:
        lanes.append(("DO, captured", "bus", DO))
    return {
        "scan": part.keys.request_ticks / part.oscillator_hz,
        "lanes": [*lanes, ("CE", "bus", CE)],
        "captured": captured,
    }


def _track(track: Track[Any], origin: int) -> dict[str, Any]:
    times = [(time + origin) / NS_PER_SECOND for time in track.times]
    return {"times": times, "values": track.values}


def _notes(record: Record, tracks: Tracks) -> list[str]:
    notes = [record.part.notice, *record.notes]
    if record.frames_thinned:
        notes.append("there were too many pictures to keep, so the briefest are left out")
    if len(record.transfers) > _MAX_TRANSFERS:
        notes.append(f"only the first {_MAX_TRANSFERS:,} transfers are listed")
    if any(warning.count > MAX_PLACES for warning in record.warnings):
        notes.append(f"only the first {MAX_PLACES:,} repeats of a warning are marked")
    if ends := [track.times[-1] for track in tracks if isinstance(track, Track) and track.full]:
        end = (min(ends) + record.origin) / NS_PER_SECOND
        notes.append(f"the traces are complete only up to {end:.3f} s")
    return [f"{note[0].upper()}{note[1:].rstrip('.')}." for note in notes if note]
