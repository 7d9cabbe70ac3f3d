import json
import random

import pytest

from lc758xx.parts import PART_NAMES, InputError, SegmentPart, get_part
from lc758xx.sim.bench.bench import Bench
from lc758xx.sim.instructions import segment_transfers
from lc758xx.sim.signals import CE, CL, DI, DO, RESET_N
from lc758xx.sim.traffic.demos import demo_steps
from lc758xx.sim.traffic.identification.identify import identify_capture
from lc758xx.sim.traffic.script import Read, Show, Write
from tests.cli.command import HELLO, HELLO_CSV, lc758xx
from tests.sim.traffic.captures.recordings import Wires, vcd

SEGMENT_DRIVERS = [name for name in PART_NAMES if isinstance(get_part(name), SegmentPart)]
UNNAMED = {"D0": CL, "D1": DO, "D2": CE, "D3": DI}


def record(path, address, refreshes, *, pause=20_000_000):
    wires = Wires()
    for writes in refreshes:
        for data in writes:
            wires.write(address, data)
        wires.wait(pause)
    path.write_text(vcd(wires, UNNAMED))
    return path


def record_demo(path, part):
    wires = Wires()
    for step in demo_steps(part, paced=False):
        if isinstance(step, Write):
            wires.write(step.address, step.data.to_bytes(step.bits // 8, "little"))
        elif isinstance(step, Read):
            wires.read(30)
        elif isinstance(step, Show):
            wires.wait(20_000_000)
    path.write_text(vcd(wires, UNNAMED))
    return path


@pytest.mark.parametrize("name", PART_NAMES)
def test_each_part_s_demo_ranks_it_first_or_names_the_tie(tmp_path, name):
    found = identify_capture(record_demo(tmp_path / "demo.vcd", get_part(name))).to_json()
    assert name in (found["tie"] or found["parts"][:1])
    assert found["tie"] in ([], ["lc75818", "lc75816"], ["lc75816", "lc75818"])


@pytest.mark.parametrize("file", ["LC75853N_startup.sal", "lc75853-car-radio.sr"])
def test_the_car_radio_is_an_lc75853(captures, file):
    status, out, _ = lc758xx("identify", captures / file, "--json")
    found = json.loads(out)
    assert (status, found["parts"], found["warnings"]) == (0, ["lc75853"], [])
    assert found["addresses"] == [
        {"address": 0x42, "bits": [56], "count": 912},
        {"address": 0x43, "bits": [33], "count": 8},
    ]


def test_another_bus_names_nothing_and_drafts_nothing(captures, tmp_path):
    file = captures / "not-ccb" / "max7219.sr"
    status, out, err = lc758xx("identify", file, "--json", "--toml", tmp_path / "draft.toml")
    assert (status, json.loads(out)["parts"], json.loads(out)["addresses"]) == (2, [], [])
    assert "no CCB traffic" in err and not any(tmp_path.iterdir())


def test_a_tie_names_traffic_that_breaks_it(tmp_path):
    out = lc758xx("identify", HELLO_CSV).out
    assert "The LC75818 and the LC75816 cannot be told apart" in out and "address 34H" in out
    with pytest.raises(InputError, match="--part"):
        identify_capture(HELLO_CSV).only_part()
    file = record(tmp_path / "far.vcd", 0x42, [[b"\x48\x34\xa0"]])
    assert identify_capture(file).only_part().name == "lc75818"


def test_a_recording_that_missed_the_set_up_still_fits(tmp_path):
    text = [b"\x48\x00\xa1", b"\x45", b"\x4c", b"\x4c", b"\x4f\xa0"]
    assert len(identify_capture(record(tmp_path / "late.vcd", 0x42, [text] * 3)).parts) == 2


def test_a_part_that_takes_any_length_does_not_match_a_related_part_s_traffic(tmp_path):
    file = record_demo(tmp_path / "demo.vcd", get_part("lc75824"))
    assert identify_capture(file, parts=[get_part("lc75823")]).parts == []
    assert "fits the LC75824" in lc758xx("decode", "--part", "lc75823", file).err


@pytest.mark.parametrize("command", [["decode"], ["run", "--engine", "model"]])
def test_traffic_that_does_not_fit_points_to_identify(command):
    for part, points in ("lc75853", True), ("lc75818", False):
        assert ("lc758xx identify" in lc758xx(*command, "--part", part, HELLO_CSV).err) == points


def lit_after(part, address, refreshes):
    """The display bits that the glass shows after each refresh, and the warnings."""
    bench, pictures = Bench(part), []
    for writes in refreshes:
        for data in writes:
            bench.write(data, address=address)
        pixels = bench.shot().pixels
        places = part.display_bits(len(pixels)).items()
        pictures.append({bit for bit, (row, column) in places if pixels[row][column] == "1"})
    return pictures, bench.warnings


def assert_replays(tmp_path, found, address, refreshes, display_offsets):
    """`display_offsets` gives, for each transfer of a refresh, where its display bits lie."""
    (path := tmp_path / "draft.toml").write_text(found.draft())
    draft = get_part(path)
    assert (draft.write_address, len(draft.transfers)) == (address, len(display_offsets))
    pictures, warnings = lit_after(draft, address, refreshes)
    assert warnings == []
    for writes, picture in zip(refreshes, pictures, strict=True):
        for data, offsets in zip(writes, display_offsets, strict=True):
            bits = "".join(f"{byte:08b}"[::-1] for byte in data)
            (layout,) = [each for each in draft.transfers if bits.endswith(each.dd)]
            shown = [int(layout.bits[offset][1:]) in picture for offset in offsets]
            assert shown == [bits[offset] == "1" for offset in offsets]


@pytest.mark.parametrize("name", SEGMENT_DRIVERS)
def test_a_part_that_is_out_of_the_catalogue_is_drafted_from_its_traffic(tmp_path, name):
    part, rng = get_part(name), random.Random(name)
    others = [get_part(other) for other in PART_NAMES if other != name]
    for duty in part.duties:
        always = rng.sample(list(part.display_bits(duty)), 10)
        lits = [[*always, *rng.sample(list(part.display_bits(duty)), 40)] for _ in range(2)]
        refreshes = [segment_transfers(part, duty=duty, lit=set(lit)) for lit in lits]
        file = record(tmp_path / "traffic.vcd", part.write_address, refreshes)
        found = identify_capture(file, parts=others)
        assert found.parts == []
        offsets = [
            [at for at, bit in enumerate(layout.bits) if bit[0] == "D" and bit[1:].isdigit()]
            for layout in part.transfers_at(duty)
        ]
        assert_replays(tmp_path, found, part.write_address, refreshes, offsets)


@pytest.mark.parametrize(
    "seeds", [range(12), pytest.param(range(12, 200), marks=pytest.mark.slow)], ids=str
)
def test_an_invented_layout_is_drafted_from_its_traffic(tmp_path, seeds):
    for seed in seeds:
        rng = random.Random(seed)
        address, size, width = rng.randrange(1, 255), rng.randint(2, 12), rng.randint(0, 3)
        dds = rng.sample(range(1 << width), rng.randint(1, 1 << width))
        room = 8 * size - width
        offsets = [sorted(rng.sample(range(room), rng.randint(room // 2, room))) for _ in dds]
        refreshes = [
            [
                (dd << room | sum(rng.getrandbits(1) << at for at in places)).to_bytes(
                    size, "little"
                )
                for dd, places in zip(dds, offsets, strict=True)
            ]
            for _ in range(rng.randint(1, 5))
        ]
        found = identify_capture(record(tmp_path / "traffic.vcd", address, refreshes))
        assert_replays(tmp_path, found, address, refreshes, offsets)


@pytest.mark.parametrize("name", ["lc75853", "lc75824", "lc75823"])
@pytest.mark.parametrize("rounds", [1, 2, 5])
def test_dd_is_found_when_the_host_never_pauses(tmp_path, name, rounds):
    part = get_part(name)
    refreshes = [segment_transfers(part, lit=range(1 + n, 120, 7)) for n in range(rounds)]
    file = record(tmp_path / "busy.vcd", part.write_address, refreshes, pause=0)
    assert identify_capture(file).draft().count("[[transfer]]") == len(part.dds)


@pytest.mark.slow
def test_the_car_radio_s_draft_marks_its_guesses_and_replays_it(captures, tmp_path):
    file, draft = captures / "lc75853-car-radio.sr", tmp_path / "radio.toml"
    assert lc758xx("identify", file, "--toml", draft).status == 0
    guessed = ("name", "oscillator_hz", "read_address", "outputs", "duty", "frame_ticks", "bias")
    lines = [line for line in draft.read_text().splitlines() if line.startswith(guessed)]
    assert len(lines) == 9 and all("# Guess" in line for line in lines)
    status, out, _ = lc758xx("decode", "--part", draft, file, "--strict")
    assert (status, out.count("key read: KD25")) == (0, 4)


def test_the_draft_is_for_the_longest_transfers_unless_an_address_is_given(tmp_path):
    wires = Wires()
    for address, data in [(0x82, b"\x01\x02\x03")] * 3 + [(0x46, bytes(range(9)))] * 2:
        wires.write(address, data)
    (file := tmp_path / "bus.vcd").write_text(vcd(wires, UNNAMED))
    draft = tmp_path / "draft.toml"
    assert "No part fits. --toml OUT drafts" in lc758xx("identify", file).out
    for options, address in ([], 0x46), (["--address", "82H"], 0x82):
        assert lc758xx("identify", file, "--toml", draft, *options).status == 0
        assert get_part(draft).write_address == address


def test_transfers_of_two_lengths_share_a_draft(tmp_path):
    refreshes = [[b"\x12\x34\x56\x00", b"\xff\x80"]] * 2
    (path := tmp_path / "draft.toml").write_text(
        identify_capture(record(tmp_path / "two.vcd", 0x46, refreshes)).draft()
    )
    pictures, warnings = lit_after(get_part(path), 0x46, refreshes)
    assert (len(pictures[-1]), warnings) == (2 + 3 + 4 + 8, [])


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ([HELLO], "not a capture"),
        ([HELLO_CSV, "--toml", HELLO_CSV], "also uses that file"),
        ([HELLO_CSV, "--address", "41"], "give --toml"),
        ([HELLO_CSV, "--toml", "out.toml", "--address", "411"], "hexadecimal"),
        ([HELLO_CSV, "--toml", "out.toml", "--address", "41"], "no transfer goes to address 41H"),
        ([HELLO_CSV, "--toml", "no/folder.toml"], "cannot write it"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(tmp_path, monkeypatch, arguments, reason):
    monkeypatch.chdir(tmp_path)
    status, out, err = lc758xx("identify", *arguments)
    assert (status, out) == (2, "") and reason in err and not any(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("answer", "finding"),
    [([3], "still answers"), (range(32), "does not answer"), ([], "no read holds a key")],
)
def test_key_reads_show_whether_the_chip_is_alive(tmp_path, answer, finding):
    wires = Wires()
    for data in segment_transfers("lc75853", lit=[1]) * 2:
        wires.write(0x42, data)
    wires.read(*answer)
    (path := tmp_path / "host.vcd").write_text(vcd(wires, {"CE": CE, "CL": CL, "DI": DI, "DO": DO}))
    health = identify_capture(path).health()
    assert finding in health["chip"] and health["host"].startswith("it works: its 6 writes")


def test_a_host_that_holds_inh_low_is_named(tmp_path):
    wires = Wires()
    wires.set(RESET_N, 0, after=0)
    wires.write(0x41, *segment_transfers("lc75823", lit=[1]))
    pins = {"CE": CE, "CL": CL, "DI": DI, "INH": RESET_N}
    (path := tmp_path / "host.vcd").write_text(vcd(wires, pins))
    assert "The host: it holds INH low" in lc758xx("identify", path).out


def test_the_car_radio_s_chip_is_alive(captures):
    health = identify_capture(captures / "lc75853-car-radio.sr").health()
    assert "still answers" in health["chip"] and "it works" in health["host"]
