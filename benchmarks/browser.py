"""How fast the playground's gateware runs in Chromium, with the page drawing as usual."""

import time
from pathlib import Path

from playwright.sync_api import sync_playwright

_WATCHED_MS = 3000


def playground_speed(chromium: str, page_path: Path) -> float:
    """The page's simulated time divided by the wall-clock time."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu"])
        page = browser.new_page()
        page.goto(page_path.as_uri())
        page.select_option("#speed", label="As fast as it goes")

        def times() -> tuple[float, float]:
            page.wait_for_timeout(_WATCHED_MS)
            return float(page.inner_text("#now").split()[0]), time.perf_counter()

        (simulated, real), (later_simulated, later_real) = times(), times()
        return (later_simulated - simulated) / (later_real - real)
