"""The dot-matrix instructions in the datasheets' words."""

from collections.abc import Callable, Iterable
from itertools import groupby

from lc758xx.fonts.codes import CHARACTERS
from lc758xx.parts import DotMatrixPart
from lc758xx.parts.dot_matrix import GLYPH_HEIGHT, GLYPH_WIDTH, SLOT_TICKS, Opcode
from lc758xx.sim.model.actions import Instruction, Values, characters
from lc758xx.support.text import counted

#: An extra key in a write's values: whether increment mode supplied its address.
_CONTINUED = "continued"


def words(part: DotMatrixPart, instruction: Instruction) -> str:
    """What follows the instruction's title in its meaning."""
    if instruction.values is None:
        return ""
    values = instruction.values | {_CONTINUED: instruction.continued}
    return ", ".join(_PHRASES[instruction.opcode](part, values))


def spans(prefix: str, numbers: Iterable[int]) -> str:
    """The numbers as ranges, such as "D1-D3 D7". Empty if there are no numbers."""
    runs = groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])
    ends = ([f"{prefix}{number}" for _, number in run] for _, run in runs)
    return " ".join(f"{run[0]}-{run[-1]}" if run[1:] else run[0] for run in ends)


def _ones(prefix: str, bits: int) -> str:
    return spans(prefix, (n + 1 for n in range(bits.bit_length()) if bits >> n & 1))


def _data(values: Values) -> str:
    return ("neither MDATA nor ADATA", "MDATA", "ADATA", "MDATA and ADATA")[
        values["M"] + 2 * values["A"]
    ]


def _technique(part: DotMatrixPart, values: Values) -> list[str]:
    duty = part.duties[min(values["DT"], 2)]
    phrases = [f"1/{duty} duty", f"frame fosc/{duty * SLOT_TICKS[values['FC']]}"]
    if "OC" in values:
        phrases.append("external clock" if values["OC"] else "RC oscillator")
    if "OZ" in values:
        lines = 1 << min(values["OZ"], 2)
        phrases += [f"{64 // lines} digits x {counted(lines, 'line')}"]
        phrases += [f"{5 + values['DW']}-dot width"]
    return phrases


def _on_off(part: DotMatrixPart, values: Values) -> list[str]:
    if values["M"] or values["A"]:
        phrases = [f"{_data(values)} on", _ones("DG", values["DG"]) or "no digits"]
    else:
        phrases = ["MDATA and ADATA off"]
    if values["SC"]:
        phrases.append("outputs fixed low (SC=1)")
    if values.get("SP"):
        phrases.append("sleep mode (SP=1)")
    if values.get("BU"):
        phrases.append("power saving mode (BU=1)")
    return phrases


def _shift(part: DotMatrixPart, values: Values) -> list[str]:
    sideways = "right" if values["RL"] else "left"
    if not part.scrolls:
        return [f"{_data(values)} {sideways}"]
    moves = (values["HS"], sideways), (values["VS"], "down" if values["DU"] else "up")
    return [f"{counted(dots, 'dot')} {way}" for dots, way in moves if dots] or ["no shift"]


def _set_ac(part: DotMatrixPart, values: Values) -> list[str]:
    if part.scrolls:
        return [f"DCRAM {values['DA']:02X}H", f"HA={values['HA']}", f"VA={values['VA']}"]
    return [f"DCRAM {values['DA']:02X}H", f"ADRAM {values['RA']:X}H"]


def _write_method(values: Values) -> list[str]:
    if values.get("IM2"):
        return ["IM1=1 IM2=1" if values["IM1"] else "super-increment mode"]
    if "OPCODE" not in values or values.get("IM") or values.get("IM1"):
        return ["increment mode"]
    return ["end of increment mode"] if values[_CONTINUED] else []


def _dcram(part: DotMatrixPart, values: Values) -> list[str]:
    codes = characters(values)
    text = "".join(CHARACTERS.get(code) or f"<CGRAM {code:02X}H>" for code in codes)
    data = " ".join(f"{code:02X}H" for code in codes)
    return [f'"{text}" ({data}) at {values["DA"]:02X}H', *_write_method(values)]


def _adram(part: DotMatrixPart, values: Values) -> list[str]:
    lit = _ones("AD", values["AD"]) or "no segments"
    return (
        [f"{lit} on"] if part.scrolls else [f"{lit} at {values['RA']:X}H", *_write_method(values)]
    )


def _cgram(part: DotMatrixPart, values: Values) -> list[str]:
    def pattern(dots: int) -> str:
        cells = "".join(".#"[dots >> n & 1] for n in range(GLYPH_WIDTH * GLYPH_HEIGHT))
        return "/".join(cells[n : n + GLYPH_WIDTH] for n in range(0, len(cells), GLYPH_WIDTH))

    suffixes = ("1", "2") if "CD1" in values else ("",)
    return [f"{pattern(values[f'CD{n}'])} at {values[f'CA{n}']:02X}H" for n in suffixes]


def _contrast(part: DotMatrixPart, values: Values) -> list[str]:
    if not values["CTC"]:
        return ["adjustment off (CTC=0)", "VLCD0 = VLCD"]
    percent = part.contrasts[min(1 + values["CT"], len(part.contrasts) - 1)]
    return [f"CT={values['CT']}", f"VLCD0 = {percent / 100:.2f} VLCD"]


def _ports(part: DotMatrixPart, values: Values) -> list[str]:
    port_pins = min(values.get("KP", 0), 2)
    lines = _ones("KS", values["KC"] >> port_pins << port_pins) or "no KS line"
    count = port_pins if "KP" in values else 3
    phrases = [f"{lines} high", *(f"P{n + 1}={values['PC'] >> n & 1}" for n in range(count))]
    if "PC4" in values:
        phrases.append("P4=" + ("0", "1", "fosc/2", "fosc/8")[values["PC4"]])
    return phrases


_PHRASES: dict[int, Callable[[DotMatrixPart, Values], list[str]]] = {
    Opcode.SET_DISPLAY_TECHNIQUE: _technique,
    Opcode.DISPLAY_ON_OFF: _on_off,
    Opcode.DISPLAY_SHIFT: _shift,
    Opcode.SET_AC: _set_ac,
    Opcode.DCRAM_WRITE: _dcram,
    Opcode.ADRAM_WRITE: _adram,
    Opcode.CGRAM_WRITE: _cgram,
    Opcode.SET_CONTRAST: _contrast,
    Opcode.SET_PORTS: _ports,
}
