"""When today's facts keep the pinned ones. Additions always do."""

import json
from functools import reduce
from pathlib import Path

PINNED = Path(__file__).parent / "pinned"
#: Oldest first.
RELEASES = ("c7963c3", "a1fe2ea")


def pinned(name, releases=RELEASES):
    """Everything that `releases` promised under one name, or None."""
    paths = (PINNED / release / f"{name}.json" for release in releases)
    answers = (json.loads(path.read_text(encoding="utf-8")) for path in paths if path.exists())
    return reduce(merged, answers, None)


def merged(earlier, later):
    if isinstance(earlier, dict) and isinstance(later, dict):
        return earlier | {key: merged(earlier.get(key), value) for key, value in later.items()}
    return later


def added(earlier, later):
    """What `merged` needs to make `later` from `earlier`."""
    if isinstance(earlier, dict) and isinstance(later, dict):
        new = (key for key in later if key not in earlier or later[key] != earlier[key])
        return {key: added(earlier.get(key), later[key]) for key in new}
    return later


def breaks(pinned, found, path=()):
    """A line for each pinned fact that is lost.

    A table must keep its keys, and a list its items. A list named "order" may grow only at its
    end, and one named "required" may only shrink. None pins a key, but not its value.
    """
    place, name = " > ".join(path), path[-1] if path else ""
    if pinned is None:
        return
    if isinstance(pinned, dict) and isinstance(found, dict):
        for key, value in pinned.items():
            if key in found:
                yield from breaks(value, found[key], (*path, key))
            else:
                yield f"{' > '.join((*path, key))} is gone"
    elif isinstance(pinned, list) and isinstance(found, list):
        if name == "required":
            yield from (f"{place}: {item} is new" for item in found if item not in pinned)
        elif name != "order":
            yield from (f"{place}: {item} is gone" for item in pinned if item not in found)
        elif found[: len(pinned)] != pinned:
            yield f"{place} was {pinned}, and is {found}"
    elif pinned != found:
        yield f"{place} was {pinned!r}, and is {found!r}"
