"""The glass, the font chart, the report and the playground, as the command line makes them."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from io import StringIO
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image
from playwright.sync_api import Page, sync_playwright

from lc758xx.cli.main import create_app
from lc758xx.parts import get_part
from lc758xx.sim.instructions import segment_transfers
from lc758xx.sim.text.panel_file import load_panel
from lc758xx.sim.traffic.demos.scrolling import scrolling_demo
from lc758xx.sim.traffic.script import Write, format_script

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"


def generate(folder: Path) -> None:
    panels = EXAMPLES / "panels"
    meter = "run", panels / "meter.ccb", "--part", "lc75853", "--panel", panels / "meter.svg"
    clock = "run", panels / "clock.ccb", "--part", "lc75823", "--panel", panels / "clock.toml"
    pictures = {
        "lc75818.png": ("demo", "--part", "lc75818"),
        "fourteen-segment.png": ("demo", "--part", "lc75886", "--engine", "model"),
        "panel.png": (*meter, "--engine", "model"),
        "clock.png": (*clock, "--engine", "model"),
        "font.png": ("font",),
        "glass.png": ("glass", "--part", "lc75818", "--board", "icebreaker", "--vlcd", "5"),
    }
    for name, command in pictures.items():
        _lc758xx(*command, "--png", folder / name)
        _shrink(folder / name)
    with TemporaryDirectory() as scratch:
        _draw_radio(Path(scratch) / "radio.ccb", folder)
        _animate(Path(scratch) / "scrolling.ccb", folder / "scrolling.gif")
        _photograph_report(Path(scratch) / "report.html", folder / "report.png")
        _photograph_playground(Path(scratch) / "playground.html", folder / "playground.png")
    _shrink(folder / "report.png")
    _shrink(folder / "playground.png")


def _lc758xx(*arguments: object) -> None:
    words = [str(argument) for argument in arguments]
    with redirect_stdout(StringIO()):
        create_app((words[0],))(words, standalone_mode=False)


def _shrink(path: Path) -> None:
    with Image.open(path) as picture:
        small = picture.convert("RGB").quantize(255, Image.Quantize.MAXCOVERAGE, kmeans=1)
    small.save(path, optimize=True)


def _draw_radio(script: Path, folder: Path) -> None:
    part = get_part("lc75853")
    fm, band_1 = 104, (101, 102)
    lit = [fm, *band_1, *load_panel("car-radio", part).spell("   87.9")]
    script.write_text(format_script(Write.of(0x42, t) for t in segment_transfers(part, lit=lit)))
    run = "run", script, "--part", part.name, "--panel", "car-radio", "--png"
    _lc758xx(*run, folder / "car-radio.png")
    _shrink(folder / "car-radio.png")
    _lc758xx(*run, folder / "screen.png", "--screen", "ssd1322")
    with Image.open(folder / "screen.png") as screen:
        enlarged = screen.resize((4 * screen.width, 4 * screen.height), Image.Resampling.NEAREST)
    enlarged.convert("1").save(folder / "screen.png", optimize=True)


def _animate(script: Path, path: Path) -> None:
    """The demo's whole trip would take 1.6 MB."""
    script.write_text(format_script(scrolling_demo(get_part("lc75810"), across=12)))
    _lc758xx("run", script, "--part", "lc75810", "--gif", path)


@contextmanager
def _opened(address: str) -> Iterator[Page]:
    chromium = shutil.which("chromium")
    if chromium is None:
        raise SystemExit("the screenshots need chromium, which is not installed")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu"])
        page = browser.new_page(viewport={"width": 1100, "height": 800})
        page.goto(address)
        yield page


def _photograph_report(report: Path, path: Path) -> None:
    _lc758xx("run", EXAMPLES / "scripts" / "hello.ccb", "--part", "lc75818", "--html", report)
    with _opened(report.as_uri()) as page:
        page.fill("#time", "0.03")
        page.press("#time", "Enter")
        page.locator("#time").blur()
        page.screenshot(path=path, full_page=True)


def _photograph_playground(playground: Path, path: Path) -> None:
    _lc758xx("playground", "-o", playground)
    with _opened(playground.as_uri()) as page:
        page.click("#play")
        page.fill("#text", "Hello, gateware!")
        for _ in range(38):
            page.click("#step-slot")
        page.locator("#step-slot").blur()
        page.mouse.move(0, 0)
        wires = page.locator("#wires").bounding_box()
        assert wires
        view = {"x": 0, "y": 0, "width": 1100, "height": wires["y"] + wires["height"] + 8}
        page.screenshot(path=path, full_page=True, clip=view)
