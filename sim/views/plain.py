"""A shot as plain lines, for captions, logs and the reports of tests."""

from lc758xx.sim.bench.bench import Shot
from lc758xx.sim.text.reading import Reading


def describe_text(reading: Reading) -> str:
    """The text in quotes, and then the lit legends."""
    return f'"{reading.text.rstrip()}"  {", ".join(reading.legends)}'.rstrip()


def caption(shot: Shot) -> list[str]:
    """What the glass says or, if it is blank, why."""
    if shot.blank:
        return [f"blank: {shot.blank.message}"]
    return [f"text: {describe_text(shot.reading)}"] if shot.reading else []


def picture_and_caption(shot: Shot) -> list[str]:
    return [*(row.replace("0", ".").replace("1", "#") for row in shot.pixels), *caption(shot)]
