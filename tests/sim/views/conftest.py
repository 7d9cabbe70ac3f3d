import os

import pytest
from playwright.sync_api import expect, sync_playwright
from typer.testing import CliRunner

from lc758xx.cli.main import create_app
from lc758xx.sim.engines.compiler import find_zig
from tests.sim.views.report.reader import Reader
from tests.support import require

expect.set_options(timeout=30_000)


# Playwright keeps an event loop running, so it must not outlive these tests.
@pytest.fixture(scope="module")
def browser():
    chromium = require("chromium")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu"])
        yield browser
        browser.close()


@pytest.fixture
def read(browser):
    """Opens a report. Afterwards, no page may have failed or asked for anything but itself."""
    context = browser.new_context(viewport={"width": 1280, "height": 900}, offline=True)
    readers = []

    def read(path):
        readers.append(Reader(context.new_page(), path))
        return readers[-1]

    yield read
    context.close()
    for reader in readers:
        assert reader.requests == [reader.address]
        assert reader.errors == []


@pytest.fixture(scope="session")
def pages(tmp_path_factory):
    if find_zig() is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("the zig extra is not installed")
    made = {}

    def page_of(part, *options):
        if (key := (part, *options)) not in made:
            made[key] = tmp_path_factory.mktemp("page") / "playground.html"
            words = ["playground", "--part", str(part), "-o", str(made[key]), *options]
            result = CliRunner().invoke(create_app(("playground",)), words, catch_exceptions=False)
            assert result.exit_code == 0, result.output
        return made[key]

    return page_of


@pytest.fixture
def play(pages, read):
    def play(part, scene="", *options):
        reader = read(pages(part, *options))
        expect(reader.page.locator("#now")).to_contain_text(" s")
        if scene:
            reader.page.click(f'#scenes a[href="#{scene}"]')
            expect(reader.page.locator(f'a[href="#{scene}"]')).to_have_attribute(
                "aria-current", "true"
            )
        return reader

    return play
