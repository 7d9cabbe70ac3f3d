"""Rewrites preprocessed firmware where a desktop compiler would change its behaviour.

No edit moves a line, so the compiler's line numbers stay right. native/runtime/prelude.h declares
the functions that the edits call.
"""

import re
from collections.abc import Iterator

from lc758xx.sim.firmware.prototypes import only_code

Edit = tuple[int, int, str]

_TRUE = r"(?:[1-9]\d*|true|!\s*0)"
_EMPTY_BODY = r"(?=\s*(?:;|\{[\s;]*(?:continue\s*;\s*)?\}|continue\s*;))"
_EMPTY_LOOP = re.compile(rf"(?:while\s*\(\s*{_TRUE}\s*\)|for\s*\(\s*;\s*;\s*\)){_EMPTY_BODY}")

_ASSEMBLY = re.compile(r"\b(?:asm|__asm|__asm__)\s*(?:volatile|__volatile__)?\s*\(([\s:]*)\)")
_INSTRUCTIONS = {
    "nop": "lc758xx_delay_cycles(1)",
    r"rjmp \.(\+0)?": "lc758xx_delay_cycles(2)",
    "sei": "lc758xx_enable_interrupts(1)",
    "cli": "lc758xx_enable_interrupts(0)",
    "wdr": "lc758xx_reset_watchdog()",
    "sleep": "lc758xx_sleep()",
    "r?jmp (0x)?0+": "lc758xx_jump_to_zero()",
}

_SET_PIN_REGISTER = re.compile(r"lc758xx_registers\[0x2[369]\][\s)]*(\|=)")

_QUALIFIERS = r"(?:(?:const|volatile|signed|unsigned|long|short)\s+)*"
_INTEGER = r"(?:u?int\d+_t|unsigned|char|short|int|long|byte|word|bool|_Bool|boolean)"
_FLAT_STRUCT = re.compile(r"\bstruct(?=\s*\w*\s*\{([^{}]*)\})")
_INTEGER_MEMBER = re.compile(rf"\s*{_QUALIFIERS}{_INTEGER}\b[\w\s:,\[\]]*")


def rewrite(source: str, *, avr: bool) -> str:
    code = only_code(source)
    edits = [*_halts(code)]
    if avr:
        edits += [*_instructions(source, code), *_toggles(code), *_bit_fields(code)]
    for start, end, text in sorted(edits, reverse=True):
        # Line breaks and line markers stay.
        breaks = "".join(re.findall(r"\n(?:#.*(?=\n))?", source[start:end]))
        source = f"{source[:start]}{text}{breaks}{source[end:]}"
    return source


def _halts(code: str) -> Iterator[Edit]:
    """Turn each empty endless loop into a halt, after which only interrupts run."""
    if not _EMPTY_LOOP.search(code):
        return
    depth, open_dos = 0, []
    for word in re.finditer(r"[{}]|\b(?:do|while|for)\b", code):
        depth += (word[0] == "{") - (word[0] == "}")
        if word[0] == "do":
            open_dos.append(depth)
        elif word[0] == "while" and open_dos[-1:] == [depth]:
            open_dos.pop()
        elif loop := _EMPTY_LOOP.match(code, word.start()):
            yield loop.start(), loop.end(), "while (lc758xx_halt())"


def _instructions(source: str, code: str) -> Iterator[Edit]:
    """Turn inline assembly into calls, if it has no operands and only `_INSTRUCTIONS`."""
    for statement in _ASSEMBLY.finditer(code):
        template = source[slice(*statement.span(1))].partition(":")[0]
        text = "".join(re.findall(r'"(.*?)"', re.sub(r"(?m)^#.*", "", template)))
        lines = (" ".join(line.lower().split()) for line in re.split(r"\\[nrt]", text))
        calls = [
            next((call for form, call in _INSTRUCTIONS.items() if re.fullmatch(form, line)), "")
            for line in filter(None, (line.rstrip("; ") for line in lines))
        ]
        if calls and all(calls):
            yield statement.start(), statement.end(), f"({', '.join(calls)})"


def _toggles(code: str) -> Iterator[Edit]:
    """`PINB |= mask` is an SBI instruction, which toggles that one pin whatever the others read."""
    for match in _SET_PIN_REGISTER.finditer(code):
        yield match.start(1), match.end(1), " ="


def _bit_fields(code: str) -> Iterator[Edit]:
    """Pack structs of bit fields as an AVR does, since drivers lay out transfers in them."""
    for match in _FLAT_STRUCT.finditer(code):
        members = match[1].split(";")[:-1]
        if ":" in match[1] and all(map(_INTEGER_MEMBER.fullmatch, members)):
            yield match.start(), match.end(), "struct __attribute__((packed))"
