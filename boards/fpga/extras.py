"""What a build holds besides the chip."""

from dataclasses import dataclass

from lc758xx.fonts import Font
from lc758xx.gateware.bringup.player import Step
from lc758xx.sim.traffic.setup import Setup
from lc758xx.sim.traffic.walk import Walk


@dataclass(frozen=True, kw_only=True)
class Extras:
    #: Replaces the character ROM.
    font: Font | None = None
    #: Played to the chip after configuration, ahead of the host's traffic.
    setup: Setup | None = None
    #: Takes the host's place.
    self_test: tuple[Step, ...] | Walk | None = None
    mirror: bool = False

    @property
    def names(self) -> list[str]:
        """The words that are added to the name of the build's default folder."""
        present = {
            "setup": self.setup,
            "walk" if isinstance(self.self_test, Walk) else "self-test": self.self_test,
            "mirror": self.mirror,
        }
        return [name for name, extra in present.items() if extra]


NO_EXTRAS = Extras()
