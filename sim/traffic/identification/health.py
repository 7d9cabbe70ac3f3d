"""What a recording shows of a dead display's cause: whether the host and the chip still work."""

from collections.abc import Mapping
from contextlib import suppress

from lc758xx.parts import InputError, Part
from lc758xx.parts.part import KEY_COUNT
from lc758xx.sim.traffic.captures.capture import Capture
from lc758xx.sim.traffic.decoding.decoder import Decoded, Decoder
from lc758xx.support.text import counted


def assess(capture: Capture, part: Part, channels: Mapping[str, str]) -> dict[str, str]:
    """A sentence about the ``host``, and one about the ``chip``. `channels` are the user's."""
    # INH and RES are looked for only once the part is known.
    with suppress(InputError):
        capture = capture.on_bus({**capture.bus, **channels}, part) if part.reset_pin else capture
    decoder = Decoder(part, has_do=capture.has_do)
    controller = decoder.controller
    writes, switched_on, released = 0, False, False
    #: For each key read, how many keys DO reported.
    reads: list[int] = []
    for edges in capture.chunks():
        for event in decoder.feed(edges):
            if isinstance(event, Decoded) and not capture.evidence.is_corrupted(event.transfer):
                writes += event.transfer.address == part.write_address and not event.outcome.ignored
                reads += [len(event.read.keys)] if event.read else []
            released |= bool(writes and controller.reset_level)
            switched_on = switched_on or bool(writes and controller.controls.display_on)

    if switched_on:
        host = f"it works: its {counted(writes, 'write')} would switch the display on"
        if part.reset_pin and not capture.has_reset:
            host += f", if {part.reset_pin} is high, which is not recorded"
    elif writes and not released:
        host = f"it holds {part.reset_pin} low, which blanks the glass"
    else:
        host = "it never switches the display on here; record from power-on"
    return {"host": host, "chip": _chip(part, reads, has_do=capture.has_do)}


def _chip(part: Part, reads: list[int], *, has_do: bool) -> str:
    if not part.keys:
        return "it has no DO, so the bus shows nothing of it"
    if not reads:
        return "not known, as the host reads no keys; press one while you record"
    if not has_do:
        return "not known, as DO is not recorded or never changes; probe DO, and press a key"
    # A DO that is stuck reads as no key, or as all of them.
    if answers := sum(0 < keys < KEY_COUNT for keys in reads):
        return (
            f"it still answers, with keys in {counted(answers, 'read')}, so its supply and its "
            "logic work; suspect the rail, the connector or the glass"
        )
    if all(reads):
        return "it does not answer: DO stays high in every key read; check its supply"
    return "not known, as no read holds a key; press one while you record"
