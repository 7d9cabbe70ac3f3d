"""The LC75810's display structures, smooth scrolling and "set AC and SC addresses"."""

import pytest

from tests.datasheets.dot_matrix_rig import Rig, dots, lit

#: The DCRAM data of the datasheet's examples, in the structure of 32 digits x 2 lines.
LINES = "ABCDEFGHIJKLMNOPQRSTUVWXYZ<>zyxw", "0123456789abcdefghijklmnopqrstuv"
LEFT, RIGHT, UP, DOWN = "06 00 C0", "06 00 C1", "00 08 C0", "00 08 C2"
ONE_LINE, TWO_LINES, FOUR_LINES = "00 80", "01 80", "02 80"

both_widths = pytest.mark.parametrize("width", [5, 6])


def loaded(engine, technique, codes):
    rig = Rig("lc75810", engine)
    rig.send(technique)
    rig.write([codes[at : at + 16] + bytes([at, 0xA2]) for at in range(0, 64, 16)])
    rig.send("00 00 00 20", "FF FF 41")
    return rig


def filled(engine, technique):
    return loaded(engine, technique, bytes(range(0x30, 0x70)))


def example(engine, width=5, duty=8):
    technique = f"{'01' if width == 5 else '05'} {0x80 + duty - 8:02X}"
    return loaded(engine, technique, "".join(LINES).encode())


def picture(left, top, width=5, duty=8):
    """The glass as a window on the examples' text, printed twice over on a sheet of cells."""
    sheet = []
    for line in LINES * 2:
        for row in range(duty - 1):
            sheet.append("".join(dots(ord(letter), 9)[row] + "0" for letter in line * 2))
        sheet.append("0" * len(sheet[0]))
    rows = [
        "".join(row[left + 6 * n :][:width] for n in range(16 if width == 5 else 13))
        for row in sheet[top : top + duty - 1]
    ]
    segments = 80 - (duty - 8)
    return ("0" * 80, *(row[:segments].ljust(80, "0") for row in rows))


def run(first, last):
    return " ".join(f"{address:02X}" for address in range(first, last + 1))


def whole_structure(rig, digits, lines):
    """Every address of an address table, brought onto the glass by scrolling."""
    table = []
    for _ in range(lines):
        pages = []
        for _ in range(digits // 16):
            pages.append(rig.addresses())
            rig.send(*[LEFT] * 16)
        table.append(" ".join(pages))
        rig.send(UP)
    return table


@pytest.mark.parametrize(
    ("scrolls", "line"),
    [([], run(0, 0x3F)), ([LEFT], f"{run(1, 0x3F)} 00"), ([RIGHT], f"3F {run(0, 0x3E)}")],
    ids=["start", "left", "right"],
)
def test_address_table_of_64_digits_x_1_line(engine, scrolls, line):
    rig = filled(engine, ONE_LINE)
    rig.send(*scrolls)
    assert whole_structure(rig, 64, 1) == [line]


@pytest.mark.parametrize(
    ("scrolls", "table"),
    [
        ([], [run(0, 0x1F), run(0x20, 0x3F)]),
        ([LEFT], [f"{run(1, 0x1F)} 00", f"{run(0x21, 0x3F)} 20"]),
        ([RIGHT], [f"1F {run(0, 0x1E)}", f"3F {run(0x20, 0x3E)}"]),
        ([UP], [run(0x20, 0x3F), run(0, 0x1F)]),
        ([DOWN], [run(0x20, 0x3F), run(0, 0x1F)]),
    ],
    ids=["start", "left", "right", "up", "down"],
)
def test_address_table_of_32_digits_x_2_lines(engine, scrolls, table):
    rig = filled(engine, TWO_LINES)
    rig.send(*scrolls)
    assert whole_structure(rig, 32, 2) == table


@pytest.mark.parametrize(
    ("scrolls", "table"),
    [
        ([], [run(n, n + 15) for n in (0x00, 0x10, 0x20, 0x30)]),
        ([LEFT], [f"{run(n + 1, n + 15)} {n:02X}" for n in (0x00, 0x10, 0x20, 0x30)]),
        ([RIGHT], [f"{n + 15:02X} {run(n, n + 14)}" for n in (0x00, 0x10, 0x20, 0x30)]),
        ([UP], [run(n, n + 15) for n in (0x10, 0x20, 0x30, 0x00)]),
        ([DOWN], [run(n, n + 15) for n in (0x30, 0x00, 0x10, 0x20)]),
    ],
    ids=["start", "left", "right", "up", "down"],
)
def test_address_table_of_16_digits_x_4_lines(engine, scrolls, table):
    rig = filled(engine, FOUR_LINES)
    rig.send(*scrolls)
    assert whole_structure(rig, 16, 4) == table


def test_reserved_structure_acts_as_16_digits_x_4_lines(engine):
    rig = filled(engine, "03 80")
    rig.send(LEFT, UP)
    assert rig.addresses() == f"{run(0x11, 0x1F)} 10"


def test_one_line_scrolls_up_into_itself(engine):
    rig = filled(engine, ONE_LINE)
    start = rig.shot().pixels
    rig.send("00 03 C0")
    assert rig.shot().pixels[1:] == (*start[4:], "0" * 80, *start[1:3])


def test_dw_1_shows_13_digits_of_6_dots(engine):
    rig = filled(engine, "04 80")
    assert rig.addresses(width=6) == run(0, 0x0C)
    assert all(segment % 6 and segment < 78 for segment, _ in lit(rig.shot().pixels))


@both_widths
@pytest.mark.parametrize(
    ("scrolls", "left", "top"),
    [
        pytest.param(["00 00 C3"], 0, 0, id="state-1"),
        pytest.param(["03 00 C0"], 3, 0, id="state-2-from-1"),
        pytest.param(["06 00 C0"], 6, 0, id="state-3-from-1"),
        pytest.param(["03 00 C0", "03 00 C0"], 6, 0, id="state-3-from-2"),
        pytest.param(["00 04 C0"], 0, 4, id="state-4-from-1"),
        pytest.param(["00 08 C0"], 0, 8, id="state-5-from-1"),
        pytest.param(["00 04 C0", "00 04 C0"], 0, 8, id="state-5-from-4"),
        pytest.param(["03 04 C0"], 3, 4, id="state-6-from-1"),
        pytest.param(["06 08 C0"], 6, 8, id="state-7-from-1"),
        pytest.param(["06 00 C0", "00 08 C0"], 6, 8, id="state-7-from-3"),
        pytest.param(["00 08 C0", "06 00 C0"], 6, 8, id="state-7-from-5"),
        pytest.param(["03 04 C0", "03 04 C0"], 6, 8, id="state-7-from-6"),
    ],
)
def test_display_scroll_examples(engine, width, scrolls, left, top):
    rig = example(engine, width)
    rig.send(*scrolls)
    assert rig.shot().pixels == picture(left, top, width)


@both_widths
def test_display_states_at_whole_characters_read_as_text(engine, width):
    rig, found = example(engine, width), []
    for scroll in "00 00 C0", LEFT, UP, RIGHT:
        rig.send(scroll)
        found.append(rig.text(width)[:13])
    assert found == ["ABCDEFGHIJKLM", "BCDEFGHIJKLMN", "123456789abcd", "0123456789abc"]


@both_widths
@pytest.mark.parametrize(
    ("transfer", "digit", "line", "column", "row"),
    [
        ("00 00 07 20", "H", 0, 0, 0),
        ("04 00 09 20", "J", 0, 4, 0),
        ("00 03 0F 20", "P", 0, 0, 3),
        ("01 02 14 20", "U", 0, 1, 2),
        ("03 06 34 20", "k", 1, 3, 6),
    ],
)
def test_set_ac_and_sc_examples(engine, width, transfer, digit, line, column, row):
    rig = example(engine, width)
    rig.send("02 05 C0", transfer)
    left = 6 * LINES[line].index(digit) + column
    assert rig.shot().pixels == picture(left, 8 * line + row, width)


@both_widths
@pytest.mark.parametrize(("last_byte", "sign"), [("C0", 1), ("C1", -1)], ids=["left", "right"])
def test_hs_scrolls_0_to_6_dots(engine, width, last_byte, sign):
    rig, left = example(engine, width), 0
    for hs in range(7):
        rig.send(f"{hs:02X} 00 {last_byte}")
        left = (left + sign * hs) % (6 * 32)
        assert rig.shot().pixels == picture(left, 0, width)


@pytest.mark.parametrize("duty", [8, 9, 10])
@pytest.mark.parametrize(("last_byte", "sign"), [("C0", 1), ("C2", -1)], ids=["up", "down"])
def test_vs_scrolls_0_dots_to_the_cells_height(engine, duty, last_byte, sign):
    rig, top = example(engine, duty=duty), 0
    for vs in range(duty + 1):
        rig.send(f"00 {vs:02X} {last_byte}")
        top = (top + sign * vs) % (2 * duty)
        assert rig.shot().pixels == picture(0, top, duty=duty)


@pytest.mark.parametrize("duty", [8, 9, 10])
def test_ha_5_and_the_last_va_are_the_space_around_a_character(engine, duty):
    rig = example(engine, duty=duty)
    rig.send(f"05 {duty - 1:02X} 3F 20")
    pixels = rig.shot().pixels
    assert pixels == picture(6 * 31 + 5, 2 * duty - 1, duty=duty)
    assert not any(common == 2 or segment % 5 == 1 for segment, common in lit(pixels))


@pytest.mark.parametrize("duty", [8, 9, 10])
def test_an_illegal_scroll_is_ignored_only_in_its_direction(engine, duty):
    rig = example(engine, duty=duty)
    rig.send("01 02 03 20", "07 01 C0", f"01 {duty + 1:02X} C0", "07 0F C3")
    assert rig.shot().pixels == picture(6 * 3 + 2, 3, duty=duty)


@pytest.mark.parametrize("duty", [8, 9, 10])
def test_an_illegal_dot_address_leaves_the_other_fields_working(engine, duty):
    rig = example(engine, duty=duty)
    rig.send("01 02 03 20", "06 03 05 20")
    assert rig.shot().pixels == picture(6 * 5 + 1, 3, duty=duty)
    rig.send(f"02 {duty:02X} 04 20")
    assert rig.shot().pixels == picture(6 * 4 + 2, 3, duty=duty)


@pytest.mark.parametrize(("va", "top"), [(7, 7), (8, 0), (9, 0)])
def test_a_change_of_duty_zeros_a_va_outside_the_new_cell(engine, va, top):
    rig = example(engine, duty=10)
    rig.send(f"02 {va:02X} 01 20", "01 80")
    assert rig.shot().pixels == picture(8, top)


@both_widths
def test_adata_does_not_scroll(engine, width):
    rig = example(engine, width)
    rig.send("05 00 00 00 00 00 00 00 00 00 60", "FF FF 43", "03 04 C0", LEFT)
    assert rig.shot().pixels[0] == "101".ljust(80, "0")


@both_widths
def test_dg_masks_positions_on_the_glass(engine, width):
    rig = example(engine, width)
    rig.send("FF " * 10 + "60", "03 00 C0", "02 00 43")
    second = range(width + 1, 2 * width + 1)
    expected = {dot for dot in lit(picture(3, 0, width)) if dot[0] in second}
    assert lit(rig.shot().pixels) == expected | {(segment, 1) for segment in second}
