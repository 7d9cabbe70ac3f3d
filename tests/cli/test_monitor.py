"""The monitor on a pseudo-terminal, with simulated gateware at the other end."""

import os
import threading
from contextlib import contextmanager, suppress

import pytest
from rich.console import Console
from typer.testing import CliRunner

from lc758xx.cli.main import create_app
from lc758xx.parts import get_part
from lc758xx.sim.views.terminal import render
from lc758xx.support.errors import InputError, ToolError
from tests.gateware.bringup.rig import LC75816_TRANSFERS, lc75816_stream, model_shot

tty = pytest.importorskip("tty")


@contextmanager
def board(stream, *, unplugged=lambda: False):
    """A serial port that sends `stream` over and over."""
    ours, theirs = os.openpty()
    tty.setraw(theirs)
    os.set_blocking(ours, False)
    stop = threading.Event()

    def send():
        while not stop.wait(0.02) and not unplugged():
            with suppress(BlockingIOError):
                os.write(ours, stream)
        os.close(ours)

    sender = threading.Thread(target=send)
    sender.start()
    try:
        yield os.ttyname(theirs)
    finally:
        stop.set()
        sender.join()
        os.close(theirs)


def monitor(*arguments, terminal=False):
    runner = CliRunner(env={"COLUMNS": "100", "TERM": "xterm", "TTY_COMPATIBLE": str(+terminal)})
    result = runner.invoke(
        create_app(("monitor",)), ["monitor", *arguments], catch_exceptions=False
    )
    assert result.exit_code == 0
    return result.stdout


def on_each_picture(monkeypatch, action):
    def render_and_act(*arguments, **options):
        action()
        return render(*arguments, **options)

    monkeypatch.setattr("lc758xx.cli.monitor.render", render_and_act)


@pytest.mark.slow
@pytest.mark.parametrize("terminal", [False, True])
def test_shows_the_models_picture(terminal):
    with board(lc75816_stream()) as port:
        text = monitor(port, "--pictures", "1", terminal=terminal)
    console = Console(width=100, force_terminal=False)
    with console.capture() as expected:
        console.print(render(get_part("lc75816"), model_shot("lc75816", LC75816_TRANSFERS).pixels))
    assert "LC75816, 1/9 duty  P1=1" in text
    assert all(line.strip("│") in text for line in expected.get().splitlines())
    assert ("\x1b[" in text) == terminal


def test_ctrl_c_ends_it_without_an_error(monkeypatch):
    def interrupt():
        raise KeyboardInterrupt

    on_each_picture(monkeypatch, interrupt)
    with board(lc75816_stream()) as port:
        assert monitor(port) == ""


def test_notices_that_the_board_was_unplugged(monkeypatch):
    shown = threading.Event()
    on_each_picture(monkeypatch, shown.set)
    with board(lc75816_stream(), unplugged=shown.is_set) as port:
        with pytest.raises(ToolError, match="was disconnected"):
            monitor(port)


@pytest.mark.parametrize(
    ("stream", "hint"),
    [
        (lambda: b"", "nothing came"),
        (lambda: b"login: ", "not a mirror's"),
        (lc75816_stream, "mirrors another part"),
    ],
)
def test_says_why_there_is_no_picture(stream, hint):
    with board(stream()) as port, pytest.raises(ToolError, match=hint):
        monitor(port, "--part", "lc75818", "--timeout", "1")


def test_refuses_what_is_not_a_serial_port(tmp_path):
    (tmp_path / "file").touch()
    for name in ("file", "missing"):
        with pytest.raises(InputError, match=f"{name}: cannot open it as a serial port"):
            monitor(str(tmp_path / name))
