import pytest

from lc758xx.parts import get_part
from lc758xx.sim.model.controller import create_controller
from lc758xx.sim.signals import Transfer
from lc758xx.sim.traffic.decoding.meaning import meaning


@pytest.mark.parametrize(
    ("part", "data", "words"),
    [
        (
            "lc75823",
            "01 00 50",
            "display data: 1/3 duty, D137 on, D1-D136 not sent, power saving (BU=1), "
            "display on (SC=0), 1/3 bias (DR=1)",
        ),
        (
            "lc75824",
            "03 00 00 00 00 00 C0 11",
            "DD 00: 1/4 duty, D1-D2 on, normal (BU=0), P1-P12 (P0=1 P1=1 P2=0 P3=0), "
            "display off (SC=1), 1/3 bias (DR=0), low current (CU=1)",
        ),
        (
            "lc75847",
            "00 " * 14 + "40 0C",
            "DD 00: 1/3 duty (DT=1), D1-D108 off, normal (BU=0), no ports (P0=0 P1=0 P2=0 P3=0), "
            "display on (SC=0), 1/3 bias (DR=0), frame fosc/192 (FC=1), "
            "contrast 95% (CT0=1 CT1=0 CT2=0)",
        ),
    ],
)
def test_a_transfer_is_described_in_its_datasheets_words(part, data, words):
    part, data = get_part(part), bytes.fromhex(data)
    transfer = Transfer(0, 0, part.write_address, 8 * len(data), int.from_bytes(data, "little"))
    assert meaning(create_controller(part).execute(transfer)) == words
