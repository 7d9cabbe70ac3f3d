"""A part's facts, as the plain data that the playground's scripts read. Times are nanoseconds."""

from dataclasses import asdict
from typing import Any

from lc758xx.fonts.codes import spellings
from lc758xx.fonts.font import CODE_COUNT
from lc758xx.parts import DotMatrixPart, Part, SegmentPart
from lc758xx.parts.dot_matrix import CGRAM_SIZE, GLYPH_HEIGHT, GLYPH_WIDTH
from lc758xx.parts.part import DO_DELAY_NS, KEY_COUNT, tick_divisor
from lc758xx.parts.waveform import LEVELS
from lc758xx.sim.bench.bench import PIN_SETTLE_NS, Bench
from lc758xx.sim.bench.host import Host
from lc758xx.sim.bench.playback import BUS_PIN_NS
from lc758xx.sim.engines.packing import CLOCK_HZ, PORTS
from lc758xx.sim.text.panel import Panel
from lc758xx.sim.text.reader import Reader
from lc758xx.sim.text.strokes import MARKS, SHAPES
from lc758xx.sim.traffic.script import MAX_BITS, MAX_SHOWS
from lc758xx.sim.views.pictures.layout import lay_out
from lc758xx.sim.views.playground.forms import forms, rules
from lc758xx.sim.views.playground.reading import reading_tables
from lc758xx.sim.views.playground.scenes import STAND_INS, run_command, scenes
from lc758xx.support.units import LONGEST_NS, NS_PER_SECOND


def content(reader: Reader) -> dict[str, Any]:
    part = reader.part
    has_six_dot_mode = isinstance(part, DotMatrixPart) and part.scrolls
    widths = [GLYPH_WIDTH, GLYPH_WIDTH + 1] if has_six_dot_mode else [GLYPH_WIDTH]
    return {
        "part": part.name.upper(),
        "name": part.name,
        "summary": part.summary,
        "notice": part.notice,
        "address": part.write_address,
        "keys": part.keys and {"address": part.keys.read_address, "count": KEY_COUNT},
        "resetPin": part.reset_pin and part.reset_pin.lower(),
        "externalClock": part.has_external_clock,
        "gateware": {
            "clockHz": CLOCK_HZ,
            "divisor": tick_divisor(CLOCK_HZ, part.oscillator_hz),
            "masks": PORTS[1:],
            "pinCount": len(part.outputs),
            "biases": part.biases,
            "contrasts": part.contrasts,
        },
        "pins": {kind: part.positions(kind) for kind in ("segment", "common", "scan", "port")},
        "levels": LEVELS,
        "timing": _timing(part),
        "limits": {"bits": MAX_BITS, "shows": MAX_SHOWS, "time": LONGEST_NS},
        "layouts": {
            width: {duty: asdict(lay_out(part, duty, width)) for duty in part.duties}
            for width in widths
        },
        "forms": forms(part),
        "rules": rules(part),
        "runCommand": run_command(part),
        "scenes": scenes(part, reader.panel),
        "reader": reading_tables(reader, widths),
    } | (_segments(part, reader.panel) if isinstance(part, SegmentPart) else _characters(part))


def _timing(part: Part) -> dict[str, Any]:
    """The same timing as a `Bench`, so that `run` replays a saved script edge for edge."""
    bench, hz = Bench(part), part.oscillator_hz
    return {
        "oscillatorHz": hz,
        "write": Host().half_period,
        "read": max(Host().half_period, DO_DELAY_NS),
        "pinSettle": PIN_SETTLE_NS,
        "busPin": BUS_PIN_NS,
        "execution": bench.execution_time * NS_PER_SECOND,
        "typicalExecution": part.longest_execution_us * 1000,
        "settling": bench.settling_time * NS_PER_SECOND,
        "scan": part.keys and part.keys.request_ticks * NS_PER_SECOND / hz,
    }


def _characters(part: Part) -> dict[str, Any]:
    assert isinstance(part, DotMatrixPart)
    codes = {each: code for code in range(CGRAM_SIZE, CODE_COUNT) for each in spellings(code)}
    return {
        "digits": part.digits,
        "codes": codes | {each: code for code, each in enumerate(STAND_INS)},
        "cgram": {"width": GLYPH_WIDTH, "height": GLYPH_HEIGHT, "standIns": list(STAND_INS)},
    }


def _segments(part: SegmentPart, panel: Panel | None) -> dict[str, Any]:
    digits = panel.digits_of() if panel else []
    spelled = [{each: digit.spell(each) for each in (*SHAPES, *MARKS.values())} for digit in digits]
    return {
        "digits": len(digits),
        "shortestTransfer": part.shortest_transfer_bits,
        "spellings": [{k: sorted(v) for k, v in each.items() if v is not None} for each in spelled],
        "textBits": sorted({bit for digit in digits for bit in digit.segments.values()}),
    }
