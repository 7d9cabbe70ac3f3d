"""Signals, a full disk and a damaged cache: nothing runs on, stays behind or crashes."""

import os
import resource
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest

from tests.cli.command import HELLO, MAIN, lc758xx
from tests.support import ROOT, require

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs /proc and /dev/full")

RUN = "run", "--part", "lc75818", "--engine", "model"
TINY = ROOT / "examples" / "parts" / "tiny.toml"
SIGNALS = [(signal.SIGINT, 130), (signal.SIGTERM, 143), (signal.SIGHUP, 129)]


@pytest.fixture
def start(tmp_path):
    """Starts the command, with its working folder, cache and temporary files in `tmp_path`/work."""
    (work := tmp_path / "work").mkdir()
    started = []

    def start(*arguments, largest_file=None, **settings):
        def prepare():
            for number, _ in SIGNALS:  # The tests may run in the background, which ignores some.
                signal.signal(number, signal.SIG_DFL)
            if largest_file:
                resource.setrlimit(resource.RLIMIT_FSIZE, (largest_file, largest_file))

        env = os.environ | {"LC758XX_CACHE": str(work), "TMPDIR": str(work)} | settings
        env["PYTHONDONTWRITEBYTECODE"] = "1"  # The limit would leave .pyc files cut short.
        command = [sys.executable, *MAIN, *arguments]
        pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}
        started.append(subprocess.Popen(command, cwd=work, env=env, preexec_fn=prepare, **pipes))
        return started[-1]

    yield start
    for process in started:
        with process:
            process.kill()


def wait_for(condition, process):
    deadline = time.monotonic() + 120
    while not condition():
        assert process.poll() is None, process.stderr.read()
        assert time.monotonic() < deadline
        time.sleep(0.02)


def processes_in(folder):
    """Those that work in `folder`, or in a folder inside it."""
    links = (os.path.realpath(link) for link in Path("/proc").glob("[0-9]*/cwd"))
    return [link for link in links if link.startswith(str(folder))]


def assert_stops_cleanly(process, work, number, status):
    process.send_signal(number)
    _, errors = process.communicate(timeout=30)
    assert (process.returncode, "Traceback" in errors) == (status, False)
    time.sleep(0.2)  # A killed process takes a moment to go.
    assert (processes_in(work), list(work.iterdir())) == ([], [])


@pytest.mark.slow
@pytest.mark.parametrize(("number", "status"), SIGNALS)
def test_a_signal_while_a_vcd_is_written(start, tmp_path, number, status):
    (script := tmp_path / "long.ccb").write_text(HELLO.read_text() + "wait 3600s\n")
    process, work = start(*RUN, script, "--vcd", "out.vcd"), tmp_path / "work"

    def is_writing():
        with suppress(FileNotFoundError):  # The first draft only tries the folder.
            return any(draft.stat().st_size for draft in work.glob(".draft-*"))

    wait_for(is_writing, process)
    assert_stops_cleanly(process, work, number, status)


@pytest.mark.slow
@pytest.mark.parametrize(("number", "status"), SIGNALS[:2])
def test_a_signal_ends_compilers_and_their_children(start, tmp_path, number, status):
    """The firmware's first compile runs two at once, from threads."""
    compiler = tmp_path / "slow-c++"
    compiler.write_text(f'#!/bin/sh\nmktemp\nsleep 100 &\ntouch "{tmp_path}/began"\nwait\n')
    compiler.chmod(0o755)
    (source := tmp_path / "main.c").write_text("int main(void) { return 0; }\n")
    options = "--part", "lc75818", "--engine", "model", "--pins", "ce=2,cl=3,di=4"
    process = start("firmware", source, *options, CXX=str(compiler))
    wait_for((tmp_path / "began").exists, process)
    assert_stops_cleanly(process, tmp_path / "work", number, status)


@pytest.mark.slow
@pytest.mark.parametrize(
    "command",
    [("demo", "--engine=compiled"), ("playground",), ("build", "--board=icebreaker")],
    ids=lambda command: command[0],
)
def test_sigterm_while_yosys_runs(start, tmp_path, command):
    require("c++")
    if command == ("playground",):
        pytest.importorskip("ziglang")
    process, work = start(*command, "--part", TINY), tmp_path / "work"
    wait_for(lambda: len(processes_in(work)) > 1, process)
    assert_stops_cleanly(process, work, signal.SIGTERM, 143)


def test_a_vcd_on_a_full_device():
    done = lc758xx(*RUN, HELLO, "--vcd", "/dev/full")
    assert done.status == 2 and "/dev/full: cannot write it: No space left" in done.err


@pytest.mark.slow
@pytest.mark.parametrize("room", [100, 20_000], ids=["in the header", "in the changes"])
def test_a_vcd_that_runs_out_of_room(start, tmp_path, room):
    process = start(*RUN, HELLO, "--vcd", "out.vcd", largest_file=room)
    assert process.communicate()[1] == "error: out.vcd: cannot write it: File too large\n"
    assert (process.returncode, list((tmp_path / "work").iterdir())) == (2, [])


@pytest.mark.slow
def test_a_damaged_engine_is_compiled_again(start, tmp_path):
    require("c++")

    def run():
        process = start("demo", "--part", TINY, "--engine", "compiled", "--json")
        errors = process.communicate()[1]
        assert process.returncode == 0, errors

    run()
    (library,), (index,) = (list((tmp_path / "work").glob(name)) for name in ("*.so", "*.txt"))
    whole = library.read_bytes()
    for file, damaged in (index, bytes(27)), (library, whole[:4096] + bytes(len(whole) - 4096)):
        file.write_bytes(damaged)
        run()
        assert file.read_bytes() != damaged
