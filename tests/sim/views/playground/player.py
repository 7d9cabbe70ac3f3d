"""What a student does in the playground."""

import re

from tests.sim.views.report.reader import lc758xx, lit_dots


def seconds(page):
    return float(page.inner_text("#now").split()[0])


def settle(page, time=0.3):
    """Let that much simulated time pass."""
    until = seconds(page) + time
    while seconds(page) < until:
        page.wait_for_timeout(50)


def saved(reader, tmp_path):
    with reader.page.expect_download() as download:
        reader.page.click("#save")
    download.value.save_as(path := tmp_path / download.value.suggested_filename)
    return path


def replayed(reader, part, tmp_path):
    """The golden model's run of the saved script, which must match the page."""
    settle(reader.page)
    run = lc758xx("run", "--part", part, saved(reader, tmp_path), "--engine", "model")
    shot = run["shots"][-1]
    assert reader.lit == lit_dots(shot)
    if shot["text"] is not None:
        assert reader.text("#reading") == f'"{shot["text"].rstrip()}"'
    return run


def run_script(page, text, button="#run"):
    page.check("#choose-script")
    page.fill("#script", text)
    page.click(button)


def keys_read(page):
    """The keys of each read in the list, where repeated reads share one row."""
    return [
        [int(key) for key in re.findall(r"KD(\d+)", row)]
        for row in page.locator(".step.read .what").all_inner_texts()
        for _ in range(int(row.partition("×")[2] or 1))
    ]


def compose(page, title, **fields):
    page.check("#choose-compose")
    page.select_option("#form", label=title)
    for name, value in fields.items():
        box = page.locator(f"#fields [name={name}]")
        box.fill(value) if isinstance(value, str) else box.set_checked(bool(value))
    page.click("#compose-tool button")


def type_text(page, text):
    page.check("#choose-text")
    page.fill("#text", text)
