"""A run's expectations and warnings as a JUnit XML file, which CI servers read."""

from collections.abc import Sequence
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from lc758xx.sim.bench.expectations import Verdict
from lc758xx.sim.bench.record import Record
from lc758xx.sim.views.plain import picture_and_caption
from lc758xx.support.files import write_text
from lc758xx.support.text import escaped
from lc758xx.support.units import seconds


def write_junit(
    path: Path, record: Record, verdicts: Sequence[Verdict], *, source: str, strict: bool
) -> None:
    """A test case for each verdict and each warning. A warning fails only if `strict`."""
    suite = Element("testsuite", name=escaped(source), errors="0")

    def add_case(name: str, time: float, line: int | None) -> Element:
        place = f"at {seconds(time, record.origin):.6f} s" + (f", line {line}" if line else "")
        return SubElement(
            suite, "testcase", classname=escaped(source), name=escaped(f"{name} {place}")
        )

    def fail(case: Element, kind: str, message: str, lines: list[str]) -> None:
        failure = SubElement(case, "failure", type=kind, message=escaped(message))
        failure.text = escaped("\n".join(lines))

    for verdict in verdicts:
        case = add_case(verdict.name, verdict.shot.time, verdict.line)
        if lines := verdict.differences:
            glass = picture_and_caption(verdict.shot)
            fail(case, "expectation", "; ".join(lines[:3]), [*lines, "", *glass])
    for warning in record.warnings:
        case = add_case(warning.code, warning.time, record.line_at(warning.time))
        if strict or warning.code == "firmware-failed":
            glass = ["The glass at the end:", *picture_and_caption(record.shots[-1])]
            fail(case, warning.code, warning.message, [warning.message, "", *glass])
        else:
            SubElement(case, "system-out").text = escaped(f"warning: {warning.message}")
    if not record.warnings:
        SubElement(suite, "testcase", classname=escaped(source), name="no warnings")

    suite.set("tests", str(len(suite)))
    suite.set("failures", str(len(suite.findall("*/failure"))))
    root = Element("testsuites")
    root.append(suite)
    indent(root)
    write_text(path, f'<?xml version="1.0" encoding="utf-8"?>\n{tostring(root, "unicode")}\n')
