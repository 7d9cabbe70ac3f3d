"""The `lc758xx_bench` fixture. See docs/reference/python.md.

pytest loads this module in every project of the environment, so it imports the simulator late.
"""

from collections.abc import Callable, Generator
from os import PathLike
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from lc758xx.parts import Part
    from lc758xx.sim import Bench

_BENCHES = pytest.StashKey[list["Bench"]]()


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.getgroup("lc758xx").addoption(
        "--lc758xx-engine",
        action="append",
        choices=("model", "amaranth", "compiled"),
        help="the engine behind lc758xx_bench (default: model); repeat it to run on several",
    )


def pytest_generate_tests(metafunc: pytest.Metafunc) -> None:
    engines = _engines(metafunc.config)
    if len(engines) > 1 and "_lc758xx_engine" in metafunc.fixturenames:
        metafunc.parametrize("_lc758xx_engine", engines, indirect=True)


def _engines(config: pytest.Config) -> list[str]:
    return list(dict.fromkeys(config.getoption("lc758xx_engine") or ["model"]))


@pytest.fixture
def _lc758xx_engine(request: pytest.FixtureRequest) -> str:
    return getattr(request, "param", _engines(request.config)[0])


@pytest.fixture
def lc758xx_bench(request: pytest.FixtureRequest, _lc758xx_engine: str) -> Callable[..., "Bench"]:
    """Call it with a part, and any of `Bench`'s keywords, for a chip that has just powered on."""
    from lc758xx.sim import Bench

    benches = request.node.stash.setdefault(_BENCHES, [])

    def power_on(part: "str | PathLike[str] | Part", **options: Any) -> Bench:
        benches.append(Bench(part, **{"engine": _lc758xx_engine, **options}))
        return benches[-1]

    return power_on


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item: pytest.Item) -> Generator[None, Any, None]:
    """Add each chip's glass, text and warnings to the report of a test that fails."""
    report = (yield).get_result()
    if report.when == "call" and report.failed:
        for bench in item.stash.get(_BENCHES, []):
            from lc758xx.sim.views.plain import picture_and_caption

            lines = picture_and_caption(bench.look())
            lines += [f"{w.code} at {w.time:.6f} s: {w.message}" for w in bench.warnings]
            section = f"{bench.part.name.upper()} at {bench.time:.6f} s", "\n".join(lines)
            # JUnit files get the traceback's sections, but not the report's.
            if hasattr(report.longrepr, "addsection"):
                report.longrepr.addsection(*section)
            else:
                report.sections.append(section)
    if report.when == "teardown":
        item.stash.get(_BENCHES, []).clear()  # pytest keeps every item to the end.
