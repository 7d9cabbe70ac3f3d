"""The findings of the glass check as text, as a plot and as an ngspice netlist."""

from pathlib import Path

from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from lc758xx.boards.circuit.findings import Findings, worst_figures
from lc758xx.sim.analog import spice
from lc758xx.sim.analog.assessment import states
from lc758xx.sim.analog.circuit import Circuit, Network
from lc758xx.sim.analog.steady_state import SteadyState
from lc758xx.support.units import format_si


def _describe_network(network: Network) -> str:
    series = format_si(network.ohms, "Ohm")
    if network.shunt_ohms:
        shunt = format_si(network.shunt_ohms, "Ohm")
        return f"{series}, and {shunt} to {network.wire}; both {network.tolerance * 100:g}%"
    if network.farads:
        return f"{series}, {format_si(network.farads, 'F')}"
    return f"{series}, no capacitor" if network.ohms else "no filter"


def describe_glass(circuit: Circuit) -> str:
    ends = dict.fromkeys(circuit.dot_range or (circuit.dot_farads,))
    text = f"{' to '.join(format_si(farads, 'F') for farads in ends)} a lit dot"
    if not any(circuit.tracks):
        return text
    segment, common = (format_si(ohms, "Ohm") for ohms in circuit.tracks)
    return f"{text}, with tracks of {segment} a segment and {common} a COM line"


def describe_range(findings: Findings) -> str:
    """The glass that an adapter's values were chosen for, and that for which they pass."""
    assert findings.passing_range
    lowest, highest = (format_si(farads, "F") for farads in findings.passing_range)
    return f"passes from {lowest} to {highest}; made for {describe_glass(findings.circuit)}"


def describe_current(findings: Findings) -> str:
    volts = findings.circuit.volts
    typical, maximum = (amps * 1e3 for amps in findings.stage.sleep_current(volts))
    asleep = f"{typical:.2f} mA asleep ({maximum:.2f} at the limits)" if maximum else "none asleep"
    return f"{findings.rail_ma:.1f} mA from {volts:g} V; {asleep}"


def key_figures(findings: Findings) -> dict[str, str]:
    """The circuit, its current and its worst figures, each under a short label."""
    worst = worst_figures(findings.readings)
    return {
        "segments": _describe_network(findings.circuit.segment),
        "COM lines": _describe_network(findings.circuit.common),
        "current": describe_current(findings),
        "ratio": f"{worst['share_of_ideal']:.2%} of the ideal, with {worst['corner']}",
        "DC": f"{worst['dc'] * 1e3:.1f} mV, with {worst['dc_corner']}",
    }


def verdicts(findings: Findings) -> list[str]:
    worst = worst_figures(findings.readings)
    figures = f"{worst['share_of_ideal']:.1%} of ideal, {worst['dc'] * 1e3:.0f} mV"
    if any(findings.circuit.tracks):
        figures = f"{worst['share_of_original']:.1%} of the original's ratio, {figures}"
    failures = [f"FAIL: {failure}" for failure in findings.failures]
    return failures or [f"PASS: contrast and DC are within limits ({figures})"]


def glass_report(findings: Findings) -> RenderableType:
    """The circuit, then a row for each duty and bias, then the verdict."""
    stage, circuit = findings.stage, findings.circuit
    steps = f"; PWM steps of {format_si(stage.source.step, 's')}" if stage.uses_pwm else ""
    rates = [reading.frame_hz for reading in findings.readings]
    span = " to ".join(dict.fromkeys(f"{rate:.0f}" for rate in (min(rates), max(rates))))
    pace = "whatever the host selects" if stage.drive.pacing.steady else "as the host selects"
    facts = {
        "drive": f"{stage.part.name.upper()}, {stage.description}{steps}",
        "frame": f"{span} Hz, {pace}",
        "glass": f"{circuit.volts:g} V; {describe_glass(circuit)}; "
        f"{format_si(circuit.edge_skew(), 's')} of edge skew",
        **key_figures(findings),
        "worst mode": str(findings.worst.mode),
    }
    heading = Table.grid(padding=(0, 1))
    heading.add_column(min_width=10)
    for label, text in facts.items():
        heading.add_row(label, text)
    style = "bold green" if findings.passed else "bold red"
    lines = (Text(verdict, style) for verdict in verdicts(findings))
    return Group(heading, "", _table(findings), "", *lines)


def _table(findings: Findings) -> Table:
    table, readings = Table(box=None, pad_edge=False), findings.readings
    headings = "Duty", "Bias", "Lit V", "Dark V", "Ratio", "Of ideal", "DC mV", "Contrast", "mA"
    for heading in headings:
        table.add_column(heading, justify="right")
    for duty, bias in dict.fromkeys((r.mode.duty, r.mode.bias) for r in readings):
        row = worst_figures([r for r in readings if (r.mode.duty, r.mode.bias) == (duty, bias)])
        table.add_row(
            f"1/{duty}",
            f"1/{bias}",
            *(f"{row[name]:.3f}" for name in ("lit_rms", "dark_rms", "ratio")),
            f"{row['share_of_ideal']:.2%}",
            f"{row['dc'] * 1e3:.1f}",
            f"{row['contrast_error']:.2%} off",
            f"{row['rail_ma']:.1f}",
        )
    return table


def _worst_circuit(findings: Findings) -> Circuit:
    return findings.circuit.with_dots(findings.worst.dot_farads)


def _worst_case(findings: Findings) -> tuple[str, SteadyState]:
    """A title and the solution for the picture, mode and corner that give the weakest lit dot."""
    stage, mode = findings.stage, findings.worst.mode
    _, clock, corner = findings.worst.lit
    solved = states(stage.source, _worst_circuit(findings), mode, corner, clock)
    title = f"{stage.part.name.upper()}, {stage.description}: {mode}"
    return title, min(solved, key=lambda state: state.rms[state.dots].min())


def plot_worst_case(findings: Findings, path: Path) -> None:
    from lc758xx.sim.analog.plot import save_plot  # Matplotlib is slow to import.

    title, state = _worst_case(findings)
    save_plot(path, f"{title}\nwith {findings.worst.lit}", state, findings.readings)


def worst_case_for_spice(findings: Findings) -> str:
    (title, state), worst = _worst_case(findings), findings.worst
    circuit = _worst_circuit(findings).at_corner(
        findings.stage.part, worst.mode.duty, worst.lit.corner
    )
    slot = findings.stage.source.slot(worst.mode, worst.lit.clock)
    return spice.netlist(f"{title}, with {worst.lit}", circuit, slot, state.dots)
