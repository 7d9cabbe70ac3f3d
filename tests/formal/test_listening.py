"""A chip that only listens drives nothing towards the product, whatever its inputs and state."""

import pytest

from lc758xx.gateware.chip import Chip
from lc758xx.parts import get_part
from lc758xx.sim.views.pictures.screen import ScreenChoice
from tests.formal.proof import Proof
from tests.formal.prover import solve

pytestmark = pytest.mark.proof


@pytest.mark.parametrize(
    ("part", "listen", "status"),
    [("lc75818", True, "PASS"), ("lc75886", True, "PASS"), ("lc75853", False, "FAIL")],
)
def test_no_output_is_ever_enabled(part, listen, status, tmp_path):
    drive, _ = ScreenChoice(name="ssd1322", listen=listen).make_drive(get_part(part))
    proof = Proof(chip := Chip(part, drive=drive))
    proof.always(~chip.do_oe & (chip.pins_oe == 0))
    verdict = solve(proof, tmp_path, depth=2, any_state=True, any_rom=True)
    assert verdict.status == status, verdict.log
