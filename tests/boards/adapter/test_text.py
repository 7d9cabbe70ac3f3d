"""Users' text stays text in KiCad's files and in the README."""

from lc758xx.boards.adapter.geometry import Box
from lc758xx.boards.adapter.kicad.sexpr import Quoted, literal, parse, unparse
from lc758xx.boards.adapter.layout.pcb import text_width
from lc758xx.boards.adapter.layout.silk import BoardLabel, label_texts

AWKWARD = 'a") (pad \\ ${KIPRJMOD} ~{x}\n\x1b[2J'


def test_quoted_text_comes_back_as_it_went():
    assert parse(unparse(["text", Quoted(AWKWARD), ["at", 1.50, -0.0]])) == [
        *("text", AWKWARD, ["at", "1.5", "0"])
    ]


def test_no_variable_markup_or_control_code_is_left():
    assert literal(AWKWARD) == 'a") (pad \\ $(KIPRJMOD) ~(x) \\x1b[2J'


def test_a_long_name_is_cut_to_fit_the_board():
    texts = list(label_texts(BoardLabel("W" * 200, AWKWARD, "é"), Box(0, 0, 99, 60)))
    assert all(text_width(text.text, text.height) < 76 and text.text.isascii() for text in texts)
