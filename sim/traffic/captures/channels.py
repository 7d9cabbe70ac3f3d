"""Maps a capture's channels to pins: by the user's map, by name, or by their traffic."""

import re
from collections.abc import Mapping

from lc758xx.parts import InputError, Part
from lc758xx.sim.traffic.captures.source import Source
from lc758xx.support.text import quote

#: The channel of each of "ce", "cl", "di", "do" and "reset" that the capture has.
Wiring = dict[str, int]

REQUIRED = ("ce", "cl", "di")
_NAMES = {"ce": "ce", "cl": "cl", "di": "di", "do": "do", "reset": "n?inhn?|n?resn?"}
# The names of the channels if the user labelled the bus as SPI.
_ALIASES = {
    "ce": "cs|ss|enable|en",
    "cl": "clk|clock|sck|sclk|scl",
    "di": "mosi|sdi|din|copi|data",
    "do": "miso|sdo|dout|cipo",
}
_MAP_EXAMPLE = "--map ce=D3,cl=D2,di=D1"
_MAX_LISTED = 16


def parse_map(text: str) -> dict[str, str]:
    """Read "ce=D3,cl=D2,di=D1". "inh" and "res" both name the pin "reset"."""
    result = {}
    for item in filter(str.strip, text.split(",")):
        pin, _, channel = (half.strip() for half in item.partition("="))
        pin = "reset" if pin.lower() in ("inh", "res") else pin.lower()
        if pin not in _NAMES or not channel:
            raise InputError(
                f"cannot read {quote(item)} in --map; give ce, cl, di, do, inh or res a channel, "
                f"as in {_MAP_EXAMPLE}"
            )
        if pin in result:
            raise InputError(f"--map names a channel twice for {quote(item.partition('=')[0])}")
        result[pin] = channel
    return result


class NoTrafficError(InputError):
    """A capture has no channels with the bus's names, and none that carry CCB traffic."""


def is_ce_named(source: Source) -> bool:
    return bool(_by_name(source, {"ce": _NAMES["ce"]}, set(), strict=False))


def find_wiring(
    source: Source, part: Part | None, chosen: Mapping[str, str], *, deglitch: int = 0
) -> tuple[Wiring, list[str]]:
    """The wiring, and a note if any of it is a guess. With no part, it may be any chip's."""
    wiring = {pin: _look_up(source, name) for pin, name in chosen.items() if name.lower() != "none"}
    _check_distinct(source, wiring, chosen)
    pins = [*REQUIRED]
    if part is None or part.keys:
        pins.append("do")
    if part and part.reset_pin:
        pins.append("reset")
    open_pins = [pin for pin in pins if pin not in chosen]
    wiring |= _by_name(source, {pin: _NAMES[pin] for pin in open_pins}, set(wiring.values()))
    certain = set(wiring)
    missing = [pin.upper() for pin in REQUIRED if pin not in certain]

    if chosen or missing:
        from lc758xx.sim.traffic.captures.inference import Inference

        inference = Inference(source, part, deglitch=deglitch)
        wiring |= inference.bus(wiring) if missing else {}
        if missing and "do" in certain and "do" not in chosen and "di" not in wiring:
            # The host's data output is the chip's DI, and may be labelled from the host's side.
            rest = {pin: channel for pin, channel in wiring.items() if pin != "do"}
            if bus := inference.bus(rest):
                wiring, certain = rest | bus, certain - {"do"}
        if "do" in open_pins and "do" not in wiring and wiring.keys() >= set(REQUIRED):
            wiring |= inference.do(wiring)
    inferred = set(wiring) - certain
    aliases = {pin: _ALIASES[pin] for pin in open_pins if pin in _ALIASES and pin not in wiring}
    wiring |= _by_name(source, aliases, set(wiring.values()), strict=False)

    # Most channels with SPI's names carry SPI, so the names count only if the traffic agrees.
    if (
        missing
        and not inferred
        and not (wiring.keys() >= {*REQUIRED} and inference.confirms(wiring))
    ):
        advice = "for a chip with another address, try `lc758xx identify`; " if part else ""
        if deglitch:
            advice += "--deglitch may have removed the bus's own pulses; "
        raise NoTrafficError(
            f"no CCB traffic: no channel is named {' or '.join(missing)}, and none behaves like "
            f"it; {_listing(source)}; {advice}if the bus is there, but sampled too slowly or "
            f"misused, choose its channels as in {_MAP_EXAMPLE}",
            file=source.path,
        )
    guesses = [f"{p}={_short(source, wiring[p])}" for p in pins if p in wiring and p not in certain]
    how = "the traffic" if inferred else "their names"
    note = f"channels inferred from {how}: {','.join(guesses)}; --map overrides them"
    return {pin: wiring[pin] for pin in pins if pin in wiring}, [note] if guesses else []


def other_buses(source: Source, wiring: Wiring, *, deglitch: int = 0) -> list[dict[str, str]]:
    """The names of the channels of each further bus, which has a CE of its own."""
    from lc758xx.sim.traffic.captures.inference import Inference

    buses = Inference(source, None, deglitch=deglitch).other_buses(wiring)
    return [channel_names(source, bus) for bus in buses]


def channel_names(source: Source, wiring: Wiring) -> dict[str, str]:
    return {pin: _short(source, wiring[pin]) for pin in REQUIRED}


def format_map(names: Mapping[str, str]) -> str:
    """The option that chooses these channels."""
    return '--map "{}"'.format(",".join(f"{pin}={name}" for pin, name in names.items()))


def other_wiring(source: Source, part: Part, wiring: Wiring, *, deglitch: int = 0) -> list[str]:
    """A note, if the traffic shows that the probes or their names are crossed."""
    from lc758xx.sim.traffic.captures.inference import Inference

    try:
        bus = Inference(source, part, deglitch=deglitch).bus({})
    except InputError:  # Several choices fit.
        return []
    if bus.items() <= wiring.items():
        return []
    choice = format_map(channel_names(source, bus))
    return [f"the probes or the names seem crossed: the traffic fits {choice}"]


def _check_distinct(source: Source, wiring: Wiring, chosen: Mapping[str, str]) -> None:
    for pin in REQUIRED:
        if pin in chosen and pin not in wiring:
            raise InputError(f"--map cannot leave {pin} out: a capture needs CE, CL and DI")
    for pin, channel in wiring.items():
        sharing = {other for other in wiring if wiring[other] == channel}
        if sharing not in ({pin}, {"di", "do"}):  # The 3-line bus has DI and DO on one wire.
            name = _short(source, channel)
            raise InputError(f"--map gives channel {name} to {' and '.join(sorted(sharing))}")


def _leaf(name: str) -> str:
    return name.rpartition(".")[2] or name


def _short(source: Source, channel: int) -> str:
    """The channel's name for a message, without its scopes unless it needs them."""
    name = source.names[channel]
    if [_leaf(other) for other in source.names].count(_leaf(name)) == 1:
        name = _leaf(name)
    return name if name.isprintable() and len(name) < 80 else quote(name)


def _listing(source: Source, channels: list[int] | None = None) -> str:
    found = list(range(len(source.names))) if channels is None else channels
    names = [_short(source, channel) for channel in found[:_MAX_LISTED]]
    if len(found) > _MAX_LISTED:
        names.append("...")
    return f"the channels are {', '.join(names)}" if names else "there are no digital channels"


def _outermost(source: Source, channels: list[int]) -> list[int]:
    """A simulator dumps a signal again in each module that it enters. Keep one of each."""
    depth = min((source.names[channel].count(".") for channel in channels), default=0)
    outer = [channel for channel in channels if source.names[channel].count(".") == depth]
    return outer[:1] + [channel for channel in outer if not source.same_wire(channel, outer[0])]


def _look_up(source: Source, wanted: str) -> int:
    """Find a channel by name, with or without scopes, or by number: "D3" finds "Channel 3"."""
    numbered = re.compile(r"(?:d|ch|channel)?[ _]?([0-9]{1,3})")
    names = [name.lower() for name in source.names]
    found = [n for n, name in enumerate(names) if f".{name}".endswith(f".{wanted.lower()}")]
    if not found and (number := numbered.fullmatch(wanted.lower())):
        matches = [numbered.fullmatch(_leaf(name)) for name in names]
        found = [n for n, match in enumerate(matches) if match and int(match[1]) == int(number[1])]
        if not any(matches) and wanted.isdigit() and int(wanted) < len(names):
            found = [int(wanted)]
    found = _outermost(source, found)
    if len(found) != 1:
        count = "several channels are" if found else "no channel is"
        raise source.error(f"{count} named {quote(wanted)}; {_listing(source, found or None)}")
    return found[0]


def _by_name(
    source: Source, patterns: Mapping[str, str], taken: set[int], *, strict: bool = True
) -> Wiring:
    """A whole name ("CE", "/INH", "inh_n") counts first, then a word in one ("LCD CE")."""
    free = {
        channel: re.findall(r"[a-z0-9]+", _leaf(name).lower())
        for channel, name in enumerate(source.names)
        if channel not in taken
    }
    wiring = {}
    for pin, pattern in patterns.items():
        whole = [n for n, words in free.items() if re.fullmatch(pattern, "".join(words))]
        partly = [
            channel
            for channel, words in free.items()
            # "do_oe" is DO's inverse, and "cl[3]" a bit of something else.
            if any(re.fullmatch(pattern, word) for word in words)
            and "oe" not in words
            and "[" not in source.names[channel]
        ]
        found = _outermost(source, whole or partly)
        if len(found) == 1:
            wiring[pin] = found[0]
        elif whole and strict:
            raise source.error(
                f"several channels could be {pin.upper()}; {_listing(source, found)}; "
                "choose one with --map, by its name or its number from 0"
            )
    return wiring
