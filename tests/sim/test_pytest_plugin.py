"""The fixture, from a user's own project."""

import shutil
import subprocess
import sys

import pytest

from tests.support import ROOT, require


def run_pytest(folder, *options):
    command = [sys.executable, "-m", "pytest", "-v", *options]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True).stdout


@pytest.mark.slow
def test_the_example_passes_on_each_chosen_engine(tmp_path):
    require("c++")
    shutil.copy(ROOT / "examples" / "firmware" / "test_panel.py", tmp_path)
    (tmp_path / "test_engine.py").write_text(
        "def test_it(lc758xx_bench): print(type(lc758xx_bench('lc75854').engine).__name__)"
    )
    output = run_pytest(tmp_path, "-s", "--lc758xx-engine=model", "--lc758xx-engine=compiled")
    assert " 6 passed" in output
    assert "ModelEngine" in output and "CompiledEngine" in output


@pytest.mark.slow
def test_a_failure_shows_the_glass_and_the_warnings(tmp_path):
    (tmp_path / "test_it.py").write_text(
        "def test_it(request):\n"
        "    request.getfixturevalue('lc758xx_bench')('lc75853').write(b'\\0')\n"
        "    assert False\n"
    )
    output = run_pytest(tmp_path)
    assert "LC75853 at 0.0" in output and f"\n{'.' * 42}\n" in output
    assert "\nshort-transfer at " in output


@pytest.mark.slow
def test_a_junit_file_has_the_text_and_the_reason_for_blank_glass(tmp_path):
    (tmp_path / "test_it.py").write_text(
        "from lc758xx.sim.instructions import segment_transfers\n"
        "def test_it(lc758xx_bench):\n"
        "    lc758xx_bench('lc75818')\n"
        "    bench = lc758xx_bench('lc75823', panel='car-stereo')\n"
        "    bench.write(segment_transfers('lc75823', lit=[7, 8, 9]))\n"
        "    assert bench.shot().shows('H')\n"
    )
    for report in run_pytest(tmp_path, "--junitxml=out.xml"), (tmp_path / "out.xml").read_text():
        assert '\ntext: "I"' in report and "\nblank: no write has reached the chip" in report


def test_other_projects_keep_their_names_and_load_no_simulator(tmp_path):
    (tmp_path / "conftest.py").write_text(
        "import pytest\n"
        "def pytest_addoption(parser): parser.addoption('--engine')\n"
        "@pytest.fixture\n"
        "def bench(): return 'mine'\n"
    )
    (tmp_path / "test_it.py").write_text(
        "import sys\n"
        "def test_it(bench):\n"
        "    assert bench == 'mine'\n"
        "    loaded = {name for name in sys.modules if name.startswith('lc758xx.')}\n"
        "    assert loaded == {'lc758xx.sim', 'lc758xx.sim.pytest_plugin'}\n"
    )
    assert " 1 passed" in run_pytest(tmp_path, "--engine=x")
