"""Chips with screens, against the golden model and the models of the screens' controllers."""

from dataclasses import replace
from random import Random

import numpy as np
import pytest

from lc758xx.gateware.screen.modules import SCREENS
from lc758xx.parts import PART_NAMES, get_part
from lc758xx.sim import instructions as send
from lc758xx.sim.bench.playback import play_script
from lc758xx.sim.views.pictures.screen import ScreenChoice, preview
from tests.differential import actions
from tests.differential.transfers import makers
from tests.gateware.screen.rig import Host, frame_at, played, wires_of
from tests.screens import MODULES, make_module

pytestmark = pytest.mark.slow

CONTROLLERS = "ssd1306", "ssd1309", "sh1106", "ssd1322", "st7789-284x76"
#: Between them: every controller, both families, and each way of drawing.
USUAL = [
    ("lc75818", "ssd1322"),
    ("lc75810", "sh1106"),
    ("lc75816", "st7789-284x76"),
    ("lc75847", "ssd1306"),
    ("lc75886", "ssd1309"),
]
OTHERS = [(part, name) for part in PART_NAMES for name in CONTROLLERS if (part, name) not in USUAL]
OTHERS += [("lc75824", name) for name in SCREENS if name not in CONTROLLERS]
MAX_OLED_DELAY = 0.05


def drive_of(part, name, **options):
    return ScreenChoice(name=name, **options).make_drive(get_part(part))[0]


def started(part, drive):
    host = Host(part)
    host.wait((drive.screen.start_ms + drive.screen.on_ms) * 1.25e-3 + delay_of(drive))
    return host


def delay_of(drive):
    """Time for the screen to follow: on a TFT, two frames at 5 Mbit/s."""
    screen = drive.screen
    return (
        0.03 + 2 * screen.width * screen.height * 16 / 5e6 if screen.has_colour else MAX_OLED_DELAY
    )


def lit(picture):
    return np.array(picture).any(axis=2)


def show_text(host, text, *more):
    part = host.part
    host.write(send.set_display_technique(part), send.write_text(part, text.ljust(16)))
    host.write(send.set_ac(part), send.display_on_off(part), *more)


def test_every_screen_has_a_model():
    assert set(SCREENS) == set(MODULES)


@pytest.mark.parametrize(
    ("part", "name"), [*USUAL, *(pytest.param(*pair, marks=pytest.mark.sweep) for pair in OTHERS)]
)
def test_random_traffic_shows_as_the_golden_model_has_it(part, name):
    drive, rng = drive_of(part, name), Random(f"{part} {name}")
    host, shots = started(part, drive), []
    chip = host.part
    play_script(host, actions.set_up(chip, rng))
    for turn in range(3 if drive.screen.has_colour else 8):
        for kind in rng.choices(list(makers(chip)), k=12):
            play_script(host, actions.send(kind, chip, rng))
        if turn % 4 < 3:
            play_script(host, actions.set_up(chip, rng) + actions.switch_on(chip, rng))
        elif chip.reset_pin and turn == 3:
            host.set_pin(chip.reset_pin, 0)
        host.wait(delay_of(drive))
        shots.append(host.look())
        if chip.reset_pin:
            host.set_pin(chip.reset_pin, 1)
    # A clock that is 10% fast is the worst case for every wait and pulse.
    module = played(name, host, drive, speed=1.1)
    assert any(not shot.blank for shot in shots)
    for shot in shots:
        assert (lit(frame_at(module, shot.time)) == lit(preview(drive, shot.pixels))).all()


@pytest.mark.parametrize("name", ["ssd1322", "sh1106"])
def test_each_frame_is_one_whole_picture_and_comes_in_time(name):
    """A clock that is 10% slow is the worst case for the delay."""
    part = dict(map(reversed, USUAL))[name]
    drive, rng = drive_of(part, name), Random(1)
    host = started(part, drive)
    show_text(host, "")
    writes = []
    for turn in range(24):
        host.write(send.write_text(part, "█H"[turn % 2]), send.set_ac(part))
        written = host.now
        host.wait(MAX_OLED_DELAY + rng.uniform(0, 0.015))
        writes.append((written, np.array(preview(drive, host.look().pixels))))
    module = played(name, host, drive, speed=0.9)
    pictures = [np.zeros_like(writes[0][1]), writes[0][1], writes[1][1]]
    assert all(any((frame == each).all() for each in pictures) for _, frame in module.frames)
    delays = [
        next(time for time, frame in module.frames if time > written and (frame == new).all())
        - written
        for written, new in writes
    ]
    print(f"the worst delay is {max(delays) / 1e6:.1f} ms")
    assert max(delays) <= MAX_OLED_DELAY * 1e9


def test_a_picture_that_never_stands_still_is_still_shown():
    drive = drive_of("lc75818", "ssd1322")
    host = started("lc75818", drive)
    show_text(host, "")
    for count in range(60):
        host.write(send.write_text("lc75818", f"{count:02}"), send.set_ac("lc75818"))
        host.wait(1e-3)
    assert len({id(frame) for _, frame in played("ssd1322", host, drive).frames}) > 3


def test_contrast_a_brown_out_and_the_guard_against_burn_in():
    drive = drive_of("lc75816", "ssd1306-128x32", brightness=80)
    drive = replace(drive, refresh_seconds=0.04, move_seconds=0.02)
    host = started("lc75816", drive)
    show_text(host, "GUARD", send.set_contrast("lc75816", step=10))
    host.wait(0.45)
    times, wires = wires_of(host, drive)
    module, seen = make_module("ssd1306-128x32"), {}
    for end in 0.12, 0.2, 0.22, 0.28, 0.5:
        now = times <= end * 1e9
        module.play(times[now], wires[now])
        times, wires = times[~now], wires[~now]
        seen[end] = module.contrast, module.recovering
        if end == 0.2:
            module.brown_out()
            assert not module.picture().any()
    # The datasheet's lowest contrast is 64%. After 15 moves the picture is dimmed to 40%.
    assert seen[0.12] == seen[0.28] == (round(255 * 0.8 * 0.64), False)
    assert seen[0.5] == (round(255 * 0.8 * 0.64 * 0.4), False)
    still = lit(preview(drive, host.look().pixels))
    late = [lit(frame) for time, frame in module.frames if time > 0.28e9]
    moves = [[n for n in range(4) if (frame == np.roll(still, n, axis=1)).all()] for frame in late]
    assert all(moves) and {n for (n,) in moves} == {0, 1, 2, 3}


def test_a_panel_in_colour_upside_down_with_no_guard():
    options = {"panel": "car-stereo", "colour": "orange", "background": "#000040", "rotation": 180}
    drive = replace(
        drive_of("lc75823", "st7789-284x76", guard_burn_in=False, **options), move_seconds=0.02
    )
    host = started("lc75823", drive)
    host.write(send.segment_transfers("lc75823", lit=[2, 3, 7]))
    host.wait(delay_of(drive))
    frame = played("st7789-284x76", host, drive).frames[-1][1]
    assert (frame == np.array(preview(drive, host.look().pixels))).all()
    assert {*map(tuple, frame.reshape(-1, 3).tolist())} == {(0, 0, 66), (255, 166, 0)}
    # The first digit is at the right.
    assert np.nonzero(frame[..., 0])[1].min() > 284 * 3 // 4
