"""Reads the dots back from a stored picture: a PNG from --png, or the output of --json."""

import json
import re
from pathlib import Path

from PIL import Image

from lc758xx.parts import InputError, Part
from lc758xx.sim.signals import Pixels
from lc758xx.support.files import open_binary, read_text

#: The PNG text chunk that holds the rows of dots. Unlike the image, they do not depend on fonts.
DOTS_KEY = "lc758xx dots"


def load_picture(path: Path, part: Part) -> Pixels:
    with open_binary(path) as stream:
        is_png = stream.read(4) == b"\x89PNG"
    try:
        if is_png:
            with Image.open(path) as image:
                rows = image.info[DOTS_KEY].split()
        else:
            rows = json.loads(read_text(path))["shots"][-1]["pixels"]
        if not all(re.fullmatch("[01]+", row) for row in rows):
            raise ValueError
    except InputError:
        raise
    except (
        OSError,
        ValueError,
        LookupError,
        TypeError,
        RecursionError,
        Image.DecompressionBombError,
    ):
        reason = "it holds no dots; give a file just as --png or --json wrote it"
        raise InputError(reason, file=path) from None
    if len(rows) not in part.duties or {len(row) for row in rows} != {part.segment_count}:
        raise InputError(f"it is not a picture of the {part.name.upper()}'s glass", file=path)
    return tuple(rows)
