"""`lc758xx identify`: which chip a capture is for."""

import json
import re
from pathlib import Path
from typing import Annotated

import typer

from lc758xx.cli.options import JsonOption, tell, tell_notes
from lc758xx.cli.reading import (
    DeglitchOption,
    MapOption,
    ThresholdOption,
    TimeUnitOption,
    parse_deglitch,
    parse_hints,
)
from lc758xx.cli.verdict import conclude
from lc758xx.sim.traffic.captures.channels import NoTrafficError, format_map, parse_map
from lc758xx.sim.traffic.identification.identify import Identification, identify_capture
from lc758xx.support.errors import InputError
from lc758xx.support.files import check_outputs, write_text
from lc758xx.support.text import quote

CaptureArgument = Annotated[
    Path, typer.Argument(metavar="FILE", help="A capture of the bus. Its channels need no names.")
]
TomlOption = Annotated[
    Path | None, typer.Option("--toml", metavar="OUT", help="Draft a part file from the traffic.")
]
AddressOption = Annotated[
    str | None,
    typer.Option(
        "--address",
        metavar="HEX",
        help="The address for --toml, such as 41H. By default, the one with the longest transfers.",
    ),
]

_MAX_LENGTHS = 8


def identify(
    file: CaptureArgument,
    as_json: JsonOption = False,
    toml: TomlOption = None,
    address: AddressOption = None,
    channel_map: MapOption = "",
    time_unit: TimeUnitOption = None,
    threshold: ThresholdOption = None,
    deglitch: DeglitchOption = None,
) -> None:
    """List the addresses in a capture, rank the parts that fit, or draft a part file."""
    chosen = None if address is None else _parse_address(address)
    if address is not None and not toml:
        raise InputError("--address chooses what --toml drafts; give --toml OUT too")
    check_outputs(toml, inputs=[file])
    hints, longest = parse_hints(time_unit, threshold), parse_deglitch(deglitch)
    try:
        found = identify_capture(file, parse_map(channel_map), hints=hints, deglitch=longest)
    except NoTrafficError:
        if as_json:
            print(json.dumps(Identification({}, [], None, [], [], 0).to_json()), flush=True)
        raise
    tell_notes(found.notes)
    if toml:
        write_text(toml, found.draft(chosen))
        chosen = found.display_address if chosen is None else chosen

    if as_json:
        print(json.dumps(found.to_json(), indent=1), flush=True)
    else:
        for number, each in enumerate([found, *found.others]):
            if found.others:
                print(*([""] if number else []), f"The bus for {format_map(each.bus)}:", sep="\n")
            _print(each, drafted=bool(toml))
    if toml:
        tell(f"note: {toml} is a draft for address {chosen:02X}H; its comments mark each guess")
        if known := [part.name for part in found.parts if part.write_address == chosen]:
            tell(f"note: --part {known[0]} fits that address, and is more complete than the draft")
    warnings = [warning for each in (found, *found.others) for warning in each.warnings]
    conclude(warnings, strict=False, origin=found.origin)


def _parse_address(text: str) -> int:
    if match := re.fullmatch(r"(?:0x)?([0-9a-f]{1,2})h?", text.strip().lower()):
        return int(match[1], 16)
    raise InputError(f"--address takes two hexadecimal digits, as in 41H, not {quote(text)}")


def _print(found: Identification, *, drafted: bool) -> None:
    print("address  transfers  bits")
    for traffic in found.census.values():
        common = sorted(traffic.lengths.most_common(_MAX_LENGTHS))
        lengths = [f"{bits} ({count})" if common[1:] else str(bits) for bits, count in common]
        if len(traffic.lengths) > _MAX_LENGTHS:
            lengths.append("...")
        print(f"{traffic.address:02X}H      {traffic.count:9}  {', '.join(lengths)}")

    for heading, fits in ("Parts that fit, best first:", True), ("Ruled out:", False):
        if candidates := [each for each in found.candidates if each.fits == fits]:
            print(f"\n{heading}")
            for candidate in candidates:
                print(f"  {candidate.part.name}  {candidate.evidence}")
                for doubt in candidate.doubts:
                    print(f"  {'':{len(candidate.part.name)}}  in doubt: {doubt}")
    if found.tie:
        names = " and the ".join(part.name.upper() for part in found.tie.parts)
        print(f"\nThe {names} cannot be told apart by this traffic: {found.tie.advice}.")
    elif found.bus_fault:
        print(f"\nNo part can be named: {found.bus_fault.message}.")
    elif not found.parts:
        hint = "" if drafted else " --toml OUT drafts a part file from the traffic."
        print(f"\nNo part fits.{hint}")
    if found.parts:
        print("\nA relative that is not in the catalogue may fit too: read the chip's marking.\n")
    for what, finding in found.health().items():
        print(f"The {what}: {finding}.")
    print(end="", flush=True)
