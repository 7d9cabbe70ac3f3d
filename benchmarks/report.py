"""How quick the report stays with a long capture. See docs/develop/performance.md.

Run it as `python -m benchmarks.report CAPTURE`, with the car radio's recording.
"""

import shutil
import sys
import tempfile
from pathlib import Path
from typing import Annotated

import typer
from playwright.sync_api import Page, sync_playwright

from benchmarks.stopwatch import Stopwatch, lc758xx
from benchmarks.workloads import car_radio

_SCRUBS = 200
_SCRUB = """count => {
  const field = document.getElementById("time");
  const end = Number(document.getElementById("timeline").ariaValueMax);
  for (let step = 0; step < count; step++) {
    field.value = (end * step) / count;
    field.dispatchEvent(new Event("change"));
    document.body.getBoundingClientRect();
  }
}"""


def browse(page: Page, report: Path) -> tuple[float, float]:
    """The processor time of the page's thread, in seconds: to open, and for one scrub."""
    session = page.context.new_cdp_session(page)
    session.send("Performance.enable")

    def used() -> float:
        metrics = session.send("Performance.getMetrics")["metrics"]
        return next(metric["value"] for metric in metrics if metric["name"] == "ThreadTime")

    page.goto(report.as_uri())
    opened = used()
    page.evaluate(_SCRUB, _SCRUBS)
    return opened, (used() - opened) / _SCRUBS


def main(capture: Annotated[Path, typer.Argument(exists=True)]) -> None:
    chromium = shutil.which("chromium") or sys.exit("chromium is not installed")
    radio = car_radio(capture)
    print("| Transfers | `run` | `run --html` | Page | Opening it | One scrub |")
    print("|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        folder = Path(scratch)
        stopwatch, report = Stopwatch(folder, repeats=1, cpu=True), folder / "report.html"
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu"])
        for copies in 1, 10:
            run = lc758xx("run", "--part", "lc75853", radio.write(folder / "radio.vcd", copies))
            plain, full = stopwatch.median(run), stopwatch.median([*run, "--html", report])
            page = browser.new_page()
            opening, scrub = browse(page, report)
            transfers = page.inner_text("#summary").split(" · ")[2].split()[0]
            print(
                f"| {transfers} | {plain.seconds:.1f} s | {full.seconds:.1f} s "
                f"| {report.stat().st_size / 1e6:.1f} MB "
                f"| {opening * 1e3:.0f} ms | {scrub * 1e3:.1f} ms |"
            )


if __name__ == "__main__":
    typer.run(main)
