"""The command around the tools, which a stand-in replaces. tests/boards runs the real ones."""

import csv
import json
import shlex
from pathlib import Path

import pytest
from amaranth.hdl import Fragment
from typer.testing import CliRunner

from lc758xx.boards.fpga.flow import Products, create_platform
from lc758xx.cli.main import create_app
from lc758xx.support.errors import InputError, ToolError
from tests.boards.builds import lc758xx
from tests.cli.command import lc758xx as in_process
from tests.support import ROOT

TINY = ROOT / "examples" / "parts" / "tiny.toml"


@pytest.fixture(autouse=True)
def flow_runs(monkeypatch, tmp_path):
    runs = []

    def run_flow(design, board, resources, remedy):
        runs.append(Fragment.get(design, create_platform(board, resources)))
        return Products(b"bits", logic_cells=1234, block_rams=5, fmax_mhz=67.89, log="log")

    monkeypatch.setattr("lc758xx.boards.build.run_flow", run_flow)
    monkeypatch.chdir(tmp_path)
    return runs


@pytest.fixture
def iceprog(monkeypatch, tmp_path):
    """A programmer, alone on the PATH, that writes down its arguments."""
    program = tmp_path / "bin" / "iceprog"
    program.parent.mkdir()
    record = shlex.quote(str(tmp_path / "arguments"))
    program.write_text(f'#!/bin/sh\nprintf "%s\\n" "$@" > {record}\n')
    program.chmod(0o755)
    monkeypatch.setenv("PATH", str(program.parent))
    monkeypatch.delenv("ICEPROG", raising=False)
    return program


def build(board, *options, part=TINY):
    command = ["build", "--part", str(part), "--board", board, *options]
    return CliRunner().invoke(create_app(("build",)), command, catch_exceptions=False).stdout


def test_prints_the_path_size_and_timing():
    text = build("icestick", part="LC75810E")
    assert f"{Path('build/lc75810-icestick/lc75810.bin')} (4 bytes)" in text
    assert "1,234 of 1,280 logic cells, 5 of 16 block RAMs" in text
    assert "up to 67.9 MHz; runs at 12 MHz" in text


def test_json_names_the_files_that_were_written():
    report = json.loads(build("icebreaker", "-o", "a/b", "--json"))
    assert (report["logic_cells"], report["block_rams"], report["fmax_mhz"]) == (1234, 5, 67.89)
    assert Path(report["bitstream"]).read_bytes() == b"bits"
    assert "on icebreaker" in Path(report["wiring_table"]).read_text()


def test_json_has_the_configuration_time_and_the_package():
    report = json.loads(build("icestick", "--json", part="LC75816E"))
    assert (report["configuration_ms"], report["package"]) == (13, "LC75816E")


def test_the_set_up_is_written_beside_the_bitstream_but_never_over_its_source():
    Path("start.ccb").write_text("write 42 80\nwait 1ms\nwrite 42 82\nwrite 42 FF FF 41\n")
    path = json.loads(build("icestick", "--setup", "start.ccb", "--json", part="lc75818"))["setup"]
    assert Path(path).read_text() == "write 42 82\nwrite 42 FF FF 41\n"
    with pytest.raises(InputError, match="the build would overwrite it"):
        build("icestick", "--setup", path, part="lc75818")


@pytest.mark.parametrize(("board", "mirror"), [("icestick", True), ("upduino_v3", False)])
def test_a_walk_brings_the_mirror_where_the_board_can_send_it(board, mirror):
    report = json.loads(build(board, "--walk", "--json"))
    assert ("Mirror:" in Path(report["wiring_table"]).read_text()) == mirror


@pytest.mark.parametrize(
    ("board", "words"), [("icestick", "survives power-off"), ("ice40_hx8k_b_evn", "only until")]
)
def test_program_says_what_happens_at_power_off(iceprog, board, words):
    command = ["build", "--part", str(TINY), "--board", board, "--program"]
    assert words in CliRunner().invoke(create_app(("build",)), command).stderr.splitlines()[-1]


def test_a_self_test_never_overwrites_the_plain_bitstream():
    reports = (build("icestick", "--json", *more) for more in ([], ["--self-test", "--mirror"]))
    assert len({json.loads(report)["bitstream"] for report in reports}) == 2


@pytest.mark.parametrize(
    ("options", "drive"),
    [
        ([], "direct PWM"),
        (["--drive", "chains"], "74HCT595"),
        (["--register", "HEF4094B", "--chains", "2"], "HEF4094B in 2 chains"),
        (["--shift-rate", "5MHz"], "shifted at 4 MHz"),
    ],
)
def test_the_drive_stage_can_be_chosen(options, drive):
    assert drive in build("ice40_hx8k_b_evn", *options)


@pytest.mark.parametrize("options", [[], ["--register", "cd4094b", "--shift-rate", "1MHz"]])
def test_glass_takes_the_options_that_the_build_prints(options):
    [line] = (row for row in build("tinyfpga_bx", *options).splitlines() if "glass" in row)
    report = json.loads(
        in_process("glass", *line.replace("FILE", str(TINY)).split()[3:], "--json").out
    )
    assert report["clock_hz"] == 16e6
    assert not options or report["chains"]["shift_hz"] == 1e6


@pytest.mark.parametrize(("board", "options"), [("icebreaker", []), ("ice40_hx8k_b_evn", ["-S"])])
def test_program_hands_the_bitstream_to_iceprog(iceprog, board, options):
    report = json.loads(build(board, "--program", "--json", "-o", "-x; $y"))
    assert Path("arguments").read_text().splitlines() == [*options, report["bitstream"]]


def test_a_failed_load_is_reported_and_the_bitstream_kept(iceprog):
    iceprog.write_text("#!/bin/sh\necho no board found >&2; exit 2\n")
    with pytest.raises(ToolError, match="iceprog failed with status 2:\nno board found"):
        build("icestick", "--program", "-o", "out")
    assert len(list(Path("out").glob("*.bin"))) == 1


def test_a_missing_programmer_is_noticed_before_the_build(iceprog, flow_runs):
    iceprog.unlink()
    with pytest.raises(ToolError, match="needs iceprog, which is not on PATH"):
        build("icestick", "--program")
    assert not flow_runs


@pytest.mark.parametrize(
    ("board", "options", "message"),
    [
        ("tinyfpga_bx", ["--program"], "knows no programmer for tinyfpga_bx"),
        ("upduino_v3", ["--mirror"], "--mirror needs a crystal"),
        ("tinyfpga_bx", ["--mirror"], "has no serial port"),
        ("icestick", ["--font", "none.bdf"], "none.bdf: cannot read it"),
        ("icestick", ["-o", f"{TINY}/out"], "it is not a folder"),
        ("icestick", ["--chains", "0"], "at least one chain"),
        ("icestick", ["--setup", "none.ccb"], "none.ccb: cannot read it"),
        ("icestick", ["--setup", "x", "--self-test"], "--setup is for a host"),
        ("icestick", ["--map", "ce=D0"], "describe the file of --setup"),
        ("icestick", ["--walk", "--step", "1ms"], "--step: must be between 50ms and 10s"),
        ("icestick", ["--step", "1s"], "sets the pace of --walk"),
        ("none.toml", [], "none.toml: cannot read it"),
    ],
)
def test_bad_input_is_refused_before_the_build(flow_runs, board, options, message):
    with pytest.raises(InputError, match=message):
        build(board, *options)
    assert not flow_runs and not list(Path().iterdir())


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("clock = { pin = 21, hz = 4e6 }", "the bus needs 8 MHz"),
        ("clock = { pin = 21, hz = 12.288e6 }", "cannot make 1,000,000 baud"),
        ("serial_pin = 78\npins.CE = 78", "--mirror needs J2.1, the serial pin"),
    ],
)
def test_a_board_file_that_cannot_work_is_refused(line, message):
    Path("mine.toml").write_text(f'format = 1\nbase = "icestick"\n{line}')
    with pytest.raises(InputError, match=message):
        build("mine.toml", "--mirror")


def test_a_font_for_a_segment_driver_gets_one_message_and_status_2(tmp_path):
    CliRunner().invoke(create_app(("font",)), ["font", "--bdf", "my.bdf"])
    result = lc758xx("build", "--part", "lc75854", "--board", "icestick", "--font", "my.bdf")
    assert (result.returncode, result.stdout) == (2, "")
    assert result.stderr == "error: the LC75854 has no character ROM to replace\n"


@pytest.mark.parametrize(
    ("part", "options", "rail"),
    [
        ("lc75818", [], "5.5 V at most, and 4.5 V at least, for the 74HCT595s"),
        # Four megahertz through a cascade of 4094s takes more than 5 V.
        ("lc75818", ["--register", "hef4094b"], "10 V at most, and 6.4 V at least"),
        ("lc75886", ["--register", "hef4094b"], "6 V at most, and 5 V at least"),
    ],
)
def test_a_build_with_no_rail_states_the_safe_one(part, options, rail):
    assert f"safe rail  {rail}" in build("icebreaker", "-o", "out", *options, part=part)
    table = Path(f"out/{part}-wiring.md").read_text()
    assert rail in table.splitlines()[2]
    assert "needs a level shifter" in table


def test_a_rail_gives_the_circuit_that_glass_checks():
    options = "--vlcd", "5", "--bias", "2", "--role", "p1,S41", "--drive", "ladder", "--json"
    report = json.loads(build("icebreaker", *options, part="lc75853"))
    check = in_process("glass", "--part", "lc75853", "--board", "icebreaker", *options)
    assert report["glass"] == json.loads(check.out)
    assert report["glass"]["passed"] and report["rail_ma"] == report["glass"]["rail_ma"]
    assert report["highest_rail_volts"] == 5.5

    with Path(report["parts_list"]).open(newline="") as file:
        parts = {row["Use"]: row for row in csv.DictReader(file)}
    common = f"{report['glass']['common_filter']['ohms'] / 1e3:g}k 0.1%"
    [series] = (row for use, row in parts.items() if "COM series" in use)
    assert series["Value"] == common
    assert parts["shift register"]["Part number"] == "74HCT595PW,118"
    for document in ("wiring_table", "circuit"):
        assert common in Path(report[document]).read_text()


def test_a_circuit_that_fails_is_built_but_not_loaded(iceprog):
    options = "--vlcd", 5, "--register", "cd4094b", "--chains", 1, "--program", "-o", "out"
    done = in_process("build", "--part", "lc75853", "--board", "icebreaker", *options)
    assert done.status == 1 and "FAIL" in done.out and "--drive ladder" in done.err
    assert "Glass check: FAIL" in Path("out/lc75853-wiring.md").read_text()
    assert not Path("arguments").exists()


@pytest.mark.parametrize(
    ("options", "message"),
    [("--vlcd 9 --register 74hct595", "use --register hef4094b"), ("--bias 4", "need --vlcd")],
)
def test_a_refused_circuit_builds_nothing(options, message, flow_runs):
    done = in_process("build", "--part", "lc75818", "--board", "icebreaker", *options.split())
    assert done.status == 2 and message in done.err
    assert not flow_runs and not list(Path().iterdir())


def test_a_second_build_sets_aside_the_files_that_no_longer_match(tmp_path):
    Path("start.ccb").write_text(f"write 41 {'FF ' * 19}0F\n")
    circuit = "--vlcd", "5", "--drive", "ladder", "--setup", "start.ccb"
    build("icebreaker", "-o", "out", *circuit, part="lc75823")
    build("icebreaker", "-o", "out", part="lc75823")
    found = sorted(p.relative_to(tmp_path / "out").as_posix() for p in tmp_path.glob("out/**/*.*"))
    assert found == [
        *(f"earlier-build/lc75823-{name}" for name in ("circuit.md", "parts.csv", "setup.ccb")),
        *("lc75823-wiring.md", "lc75823.bin", "lc75823.log"),
    ]


def test_it_does_not_replace_an_adapters_bitstream(tmp_path):
    for name in "adapter.sha256", "lc75823.kicad_pcb", "lc75823.bin":
        (tmp_path / name).write_text("the adapter's")
    done = lc758xx("build", "--part", "lc75823", "--board", "icebreaker", "-o", tmp_path)
    assert done.returncode == 2 and "it holds an adapter" in done.stderr
    assert (tmp_path / "lc75823.bin").read_text() == "the adapter's"
