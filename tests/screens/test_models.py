"""The screen models, against luma's drivers and the datasheets' figures."""

from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest
from luma.core.framebuffer import full_frame
from luma.lcd import device as lcd
from luma.oled import device as oled
from PIL import Image

from tests.screens import MODULES, make_module

# luma calls a method that Pillow has deprecated.
pytestmark = pytest.mark.filterwarnings("ignore:.*getdata:DeprecationWarning")

CLOCK, DATA, CS, DC, RESET = 1, 2, 4, 8, 16
US, MS = 1_000, 1_000_000
#: Adafruit's offsets for its rotation 3, which is MADCTL 60H.
OFFSETS = {
    "st7789": (0, 35),
    "st7789-284x76": (18, 82),
    "st7789-240x135": (40, 53),
    "st7789-240x240": (0, 0),
    "st7789-280x240": (20, 0),
    "st7789-320x240": (0, 0),
}
CONTROLLERS = ("ssd1306", "ssd1309", "sh1106", "ssd1322", "st7789")
#: Where luma departs from the datasheets: its bytes, the model's complaint, and a correction.
DEPARTURES = {
    "ssd1309": [("8D 14 ", "command 8D", ""), ("DB 40", "argument in DB 40", "DB 34")],
    "sh1106": [("AE 20", "command 20", "AE"), ("8D 14", "command 8D", "AD 8B")],
    "ssd1322": [
        ("B1 (F0)", "argument in B1 F0", "B1 (E2)"),
        ("D1 (82 20)", "argument in D1 82", "D1 (A2 20)"),
    ],
    "st7789": [("C2 (01)", "C2 lacks an argument", "C2 (01 FF)")],
}


def transfers(text):
    """(D/C, bytes) for hexadecimal text. D/C is high for the bytes in brackets."""
    runs = text.replace(")", "(").split("(")
    return [(i % 2, bytes.fromhex(run)) for i, run in enumerate(runs) if run.strip()]


def send(module, text):
    for dc, data in transfers(text):
        module.send(dc, data)
    return module


@cache
def luma(name):
    """luma's set-up, its bytes for a random image, and the picture that they stand for."""
    module, sent = make_module(name), []
    serial = SimpleNamespace(
        command=lambda *data: sent.append(bytes(data).hex(" ").upper()),
        data=lambda data: sent.append(f"({bytes(data).hex(' ').upper()})"),
    )
    random, shape = np.random.default_rng(1), (module.height, module.width)
    if name in OFFSETS:
        device = lcd.st7789(serial, *shape[::-1], backlight=lambda on: None)
        # luma has no offsets.
        (x, y), window = OFFSETS[name], device.set_window
        device.set_window = lambda x1, y1, x2, y2: window(x1 + x, y1 + y, x2 + x, y2 + y)
        levels = random.integers(0, 64, (*shape, 3), np.uint8)
        picture = levels * 4 + levels // 16
    else:
        device = getattr(oled, name.split("-")[0])(serial, *shape[::-1], framebuffer=full_frame())
        steps = 16 if name == "ssd1322" else 2
        levels = random.integers(0, steps, (*shape, 1), np.uint8)
        picture = levels.repeat(3, axis=2) * (255 // (steps - 1))
    device.cleanup = lambda: None
    setup = " ".join(sent)
    sent.clear()
    device.display(Image.fromarray(picture).convert(device.mode))
    return setup, " ".join(sent), picture


def corrected(name):
    setup, frame, picture = luma(name)
    for wrong, _, right in DEPARTURES.get(name.split("-")[0], []):
        setup = setup.replace(wrong, right, 1)
    return setup, frame, picture


def showing(name):
    setup, frame, picture = corrected(name)
    return send(make_module(name), setup + frame), frame, picture


class Host:
    """Makes levels. A time that a test does not set is well above every datasheet's limit."""

    def __init__(self, start=2 * MS, pulse=200 * US, wait=300 * MS, mode=0):
        self.idle = CLOCK if mode == 3 else 0
        self.edges = [(0, CS, 1), (0, RESET, 1), (0, CLOCK, self.idle)]
        if pulse:
            self.edges += [(start, RESET, 0), (start + pulse, RESET, 1)]
        self.time = start + pulse + wait

    def send(self, text, high=1000, low=1000, **spans):
        for dc, data in transfers(text):
            bits = np.unpackbits(np.frombuffer(data, np.uint8)).tolist()
            rises = [self.time + 1000 + i * (high + low) for i in range(len(bits))]
            self.edges += [(rises[0] - spans.get("cs_setup", 900), CS, 0), (self.time, DC, 1 - dc)]
            self.edges += [(rises[0] - 800, DC, dc)]
            for rise, bit in zip(rises, bits, strict=True):
                self.edges += [(rise - low, CLOCK, 0), (rise, CLOCK, 1)]
                self.edges += [(rise - spans.get("setup", low), DATA, bit)]
                if "hold" in spans:
                    self.edges += [(rise + spans["hold"], DATA, 1 - bit)]
            self.last_rise = rises[-1]
            self.edges += [(rises[-1] + high, CLOCK, self.idle)]
            self.edges += [(rises[-1] + spans.get("cs_hold", 1500), CS, 1)]
            self.time = rises[-1] + 3000
        return self

    def wait(self, span):
        self.time += span
        return self

    def add(self, *edges):
        """Adds edges whose times count from the last rise of the clock."""
        self.edges += [(self.last_rise + time, pin, level) for time, pin, level in edges]
        return self

    def levels(self):
        pins, levels = 0, {}
        for time, pin, level in sorted(self.edges, key=lambda edge: edge[0]):
            levels[time] = pins = pins | pin if level else pins & ~pin
        return np.array(list(levels)), np.array(list(levels.values()))

    def play(self, name):
        module = make_module(name)
        module.play(*self.levels())
        return module


@pytest.mark.parametrize("name", MODULES)
def test_lumas_bytes_give_its_image(name):
    module, _, picture = showing(name)
    assert module.picture().dtype == np.uint8
    assert np.array_equal(module.picture(), picture)
    assert np.array_equal(module.frames[-1][1], picture)
    assert module.contrast == {"ssd130": 0xCF, "st7789": None}.get(name[:6], 0x7F)


@pytest.mark.parametrize("name", DEPARTURES)
def test_each_of_lumas_departures_is_refused(name):
    setup = luma(name)[0]
    for wrong, complaint, right in DEPARTURES[name]:
        with pytest.raises(AssertionError, match=complaint):
            send(make_module(name), setup)
        setup = setup.replace(wrong, right, 1)


def test_565_repeats_the_top_bits():
    module = send(showing("st7789-320x240")[0], "3A (55) 2C (F800 07E0 00) (1F 8410 0821)")
    expected = [[255, 0, 0], [0, 255, 0], [0, 0, 255], [132, 130, 132], [8, 4, 8]]
    assert module.picture()[0, :5].tolist() == expected


@pytest.mark.parametrize(
    ("name", "setting", "change"),
    [
        ("ssd1306", "A0", lambda p: p[:, ::-1]),
        ("ssd1306", "C0", lambda p: p[::-1]),
        ("ssd1306", "A7", lambda p: 255 - p),
        ("ssd1306", "A5", lambda p: p | 255),
        ("ssd1306", "48", lambda p: np.roll(p, -8, 0)),
        ("ssd1306", "D3 08", lambda p: np.roll(p, -8, 0)),
        ("ssd1306", "A8 2F", lambda p: np.concatenate((p[:16] * 0, p[:48]))),
        ("ssd1306", "DA 02", lambda p: p[np.arange(64).reshape(2, 32).T.ravel()]),
        ("ssd1306", "DA 32", lambda p: p[np.arange(64) ^ 1]),
        ("ssd1306", "8D 10", lambda p: p * 0),
        ("ssd1306-128x32", "DA 12", lambda p: np.concatenate((p[:16] * 0, p[1::2]))),
        ("ssd1306-128x32", "A8 3F DA 22", lambda p: p),
        ("sh1106", "A0 C0", lambda p: p[::-1, ::-1]),
        ("ssd1322", "A0 (06 11)", lambda p: p[::-1, ::-1]),
        ("ssd1322", "A0 (10 11)", lambda p: p[:, np.arange(256) ^ 3]),
        ("ssd1322", "A0 (14 01)", lambda p: p // 34 * 17),
        ("ssd1322", "A2 (08)", lambda p: np.concatenate((p[8:], p[:8] * 0))),
        ("ssd1322", "A7", lambda p: 255 - p),
        ("ssd1322", "A4", lambda p: p * 0),
        ("st7789", "36 (A0)", lambda p: p[::-1, ::-1]),
        ("st7789", "36 (20)", lambda p: p[::-1]),
        ("st7789", "36 (68)", lambda p: p[..., ::-1]),
        ("st7789", "20", lambda p: 255 - p),
        ("st7789", "10", lambda p: p * 0),
        ("st7789", "28", lambda p: p * 0),
    ],
)
def test_settings_change_the_picture(name, setting, change):
    module, frame, picture = showing(name)
    assert np.array_equal(send(module, setting + frame).picture(), change(picture))


def test_segment_remap_leaves_stored_data_alone():
    module, _, picture = showing("ssd1306")
    assert np.array_equal(send(module, "A0").picture(), picture)


def test_vertical_addressing():
    module = send(make_module("ssd1309"), f"A1 C8 20 01 AF ({'FF' * 8 + '00' * 1016})")
    assert np.argwhere(module.picture()[..., 0]).tolist() == [[y, 0] for y in range(64)]
    module = send(showing("ssd1322")[0], f"A0 (15 11) 5C ({'FF' * 128 + '00' * 8064})")
    assert (module.picture()[:, :4] == 255).all() and not module.picture()[:, 4:].any()


@pytest.mark.parametrize(
    ("name", "right", "wrong", "axis", "by"),
    [
        ("sh1106", " 02 10 (", " 00 10 (", 1, 2),
        ("ssd1322", "15 (1C 5B)", "15 (1B 5A)", 1, 4),
        ("st7789-240x135", "2B (00 35 00 BB)", "2B (00 34 00 BA)", 0, 1),
    ],
)
def test_a_wrong_offset_shifts_the_picture_and_ends_no_frame(name, right, wrong, axis, by):
    setup, frame, picture = corrected(name)
    module = send(make_module(name), setup)
    count = len(module.frames)
    seen = send(module, frame.replace(right, wrong)).picture()
    assert np.array_equal(seen.swapaxes(0, axis)[:-by], picture.swapaxes(0, axis)[by:])
    assert len(module.frames) == count


@pytest.mark.parametrize("mode", [0, 3])
@pytest.mark.parametrize("pieces", [1, 101])
def test_levels_give_frames_at_their_last_byte(mode, pieces):
    setup, frame, picture = corrected("ssd1306-128x32")
    host = Host(mode=mode)
    expected = [host.send(text).last_rise for text in (setup, frame, frame, "AE")]
    module = make_module("ssd1306-128x32")
    for piece in zip(*(np.array_split(array, pieces) for array in host.levels()), strict=True):
        module.play(*piece)
    times, (on, first, second, off) = zip(*module.frames, strict=True)
    assert list(times) == expected
    assert np.array_equal(first, picture)
    assert second is first
    assert not on.any() and not off.any()


def test_part_of_a_frame_does_not_move_the_end_of_later_ones():
    module, frame, picture = showing("ssd1306")
    send(module, f"22 04 07 ({'FF' * 512}) {frame} {frame}")
    assert [np.array_equal(seen, picture) for _, seen in module.frames] == [False, True, True, True]


def test_reset_darkens_the_glass_and_keeps_the_ram():
    host = Host().send("AF").add((5 * US, RESET, 0), (9 * US, RESET, 1)).wait(MS).send("AF")
    before, during, after = (picture for _, picture in host.play("ssd1309").frames)
    assert 0.4 < before.mean() / 255 < 0.6
    assert not during.any()
    assert np.array_equal(before, after)


NOP = {"ssd1322": "A6", "st7789": "13"}
#: Each rule's limit in ns for each of CONTROLLERS, and traffic with that time set to `t`.
TIMES = {
    "clock period": ((100, 0, 250, 100, 16), lambda h, c, t: h.send(c, t / 2, t / 2)),
    "clock high time": ((20, 50, 100, 20, 7), lambda h, c, t: h.send(c, high=t)),
    "clock low time": ((20, 50, 100, 20, 7), lambda h, c, t: h.send(c, low=t, setup=500)),
    "data set-up": ((15, 15, 100, 15, 7), lambda h, c, t: h.send(c, setup=t)),
    "data hold": ((15, 15, 100, 15, 7), lambda h, c, t: h.send(c, hold=t)),
    "data width": ((0, 55, 0, 0, 0), lambda h, c, t: h.send(c, setup=20, hold=t - 20)),
    "D/C set-up": (
        (15, 15, 150, 15, 10),
        lambda h, c, t: h.send(c).add((-500, DC, 1), (-t, DC, 0)),
    ),
    "D/C hold": ((15, 15, 150, 15, 10), lambda h, c, t: h.send(c).add((t, DC, 1))),
    "CS set-up": ((20, 20, 120, 20, 15), lambda h, c, t: h.send(c, cs_setup=t)),
    "CS hold": ((10, 50, 60, 10, 15), lambda h, c, t: h.send(c, cs_hold=t)),
    "CS high time": ((0, 0, 0, 0, 40), lambda h, c, t: h.send(c).add((1500 + t, CS, 0))),
    "reset pulse": ((3 * US, 3 * US, 10 * US, 100 * US, 10 * US), lambda h, c, t: Host(pulse=t)),
}


@pytest.mark.parametrize(
    ("rule", "name", "limit"),
    [
        (rule, name, limit)
        for rule, (limits, _) in TIMES.items()
        for name, limit in zip(CONTROLLERS, limits, strict=True)
        if limit
    ],
)
def test_a_time_passes_at_its_limit_and_is_caught_below(rule, name, limit):
    def traffic(time):
        return TIMES[rule][1](Host(), NOP.get(name, "E3"), time)

    traffic(limit).play(name)
    message = rf"{rule} is {limit - 1} ns.* under {limit} ns, at \d+ ns"
    with pytest.raises(AssertionError, match=message):
        traffic(limit - 1).play(name)
    module = make_module(name)
    with pytest.raises(AssertionError, match=message):
        for time, pins in zip(*traffic(limit - 1).levels(), strict=True):
            module.play([time], [pins])


@pytest.mark.parametrize(
    ("name", "cause", "limit", "traffic"),
    [
        ("ssd1322", "reset pulse", 1100 * US, lambda t: Host(start=0, pulse=t)),
        ("ssd1322", "after power", 300 * MS, lambda t: Host(wait=t - 2200 * US).send("AE")),
        ("st7789", "after reset", 5 * MS, lambda t: Host(wait=t).send("13")),
        ("st7789", "after reset", 120 * MS, lambda t: Host(wait=t).send("11")),
        ("st7789", "after software", 5 * MS, lambda t: Host().send("01").wait(t).send("13")),
        ("st7789", "after software", 120 * MS, lambda t: Host().send("01").wait(t).send("11")),
        ("st7789", "after sleep out", 5 * MS, lambda t: Host().send("11").wait(t).send("29")),
        ("st7789", "after sleep out", 120 * MS, lambda t: Host().send("11").wait(t).send("10")),
        ("st7789", "after sleep in", 5 * MS, lambda t: Host().send("10").wait(t).send("13")),
    ],
)
def test_a_short_wait_is_caught(name, cause, limit, traffic):
    traffic(limit).play(name)
    with pytest.raises(AssertionError, match=cause):
        traffic(limit - 20 * US).play(name)


@pytest.mark.parametrize(
    ("rule", "host"),
    [
        ("before any reset", lambda: Host(pulse=0).send("E3")),
        ("after reset", lambda: Host(wait=-800).send("E3", 125, 125, cs_setup=150)),
        ("middle of a byte", lambda: Host().send("E3", cs_hold=-500)),
        ("CS hold is 0 ns", lambda: Host().send("E3", cs_hold=0)),
        ("CS set-up is 0 ns", lambda: Host().send("E3", cs_setup=0)),
    ],
)
def test_bad_framing_is_caught(rule, host):
    with pytest.raises(AssertionError, match=rule):
        host().play("sh1106")


@pytest.mark.parametrize(
    ("name", "text", "rule"),
    [
        ("ssd1306", "AF", "before the charge pump"),
        ("sh1106", "AD 8A AF", "before the charge pump"),
        ("sh1106", "AF AD 8B", "must be off"),
        ("ssd1322", "AB (00) AF", "regulator off"),
        ("ssd1322", "A0 (14 11) AF", "more than 64 rows"),
        ("ssd1306", "21 00 7F", "addressing mode"),
        ("ssd1306", "20 00 B0", "addressing mode"),
        ("ssd1306", "81 (7F)", "D/C is wrong"),
        ("ssd1322", "C1 7F", "D/C is wrong"),
        ("st7789", "3A 55", "D/C is wrong"),
        ("ssd1322", "5C A6 (00)", "without command 5C"),
        ("st7789", "36 (60 00)", "without command 2C"),
        ("st7789", "2C (00 00) 29", "cut a pixel"),
        ("st7789", "2A (00 00 01 3F) 2C", "outside the RAM"),
        ("sh1106", "03 18 (00) (00)", "beyond the last column"),
        ("ssd1306", "18 (00)", "beyond the last column"),
        ("ssd1306", "AD", "unknown"),
        ("st7789", "AF", "unknown"),
        *[
            (name, text, "bad argument")
            for name, texts in {
                "ssd1306": ("20 03", "21 05 04", "22 05 04", "A8 0E", "D9 F0", "DA 10", "8D 04"),
                "sh1106": ("DA 32", "AD 14"),
                "ssd1322": ("15 (00 78)", "A0 (34 11)", "B3 (9B)", "CA (0E)", f"B8 ({'01' * 15})"),
                "st7789": ("2A (01 00 00 FF)", "3A (54)"),
            }.items()
            for text in texts
        ],
    ],
)
def test_bad_commands_are_refused(name, text, rule):
    with pytest.raises(AssertionError, match=rule):
        send(make_module(name), text)


@pytest.mark.parametrize("name", CONTROLLERS)
def test_a_brown_out_forgives_nonsense_until_the_next_set_up(name):
    module, frame, picture = showing(name)
    module.brown_out()
    assert not module.picture().any() and not module.frames[-1][1].any()
    random = np.random.default_rng(2)
    for _ in range(300):
        module.send(random.integers(2), random.bytes(random.integers(1, 6)))
    module.brown_out()
    send(module, f"(12 34 56) FF {frame}")
    assert module.recovering and not module.picture().any()
    assert np.array_equal(send(module, corrected(name)[0] + frame).picture(), picture)
    with pytest.raises(AssertionError, match="unknown"):
        send(module, "FF")


def test_after_a_brown_out_bytes_start_at_the_next_fall_of_cs():
    host = Host().send("81 11 AF")
    dip = host.last_rise - 20_500  # In the second byte.
    times, pins = host.send("81 22").levels()
    module = make_module("ssd1309")
    module.play(times[times < dip], pins[times < dip])
    module.brown_out()
    module.play(times[times >= dip], pins[times >= dip])
    assert (module.contrast, module.frames) == (0x22, [])
