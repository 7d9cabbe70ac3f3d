"""Pin-outs as their makers print them, kept apart from the product's own tables.

74HC595: Nexperia, 74HC_HCT595, revision 9. HEF4094B: Nexperia, revision 14. 74LVC8T245: Texas
Instruments, SCES584B. 74HC4050: Nexperia. BSS138: Fairchild, revision C. AO3401A: UMW's sheet for
its second source. The FAN3111E's are those of KiCad's library, and were not seen in its own sheet.
74LVC126A: Texas Instruments, SCAS339U. TPS3808G01: Texas Instruments, SBVS050N.
"""


def _pins(names):
    return {name: str(number) for number, name in enumerate(names.split(), start=1)}


_595 = _pins("Q1 Q2 Q3 Q4 Q5 Q6 Q7 GND Q7S MR SHCP STCP OE DS Q0 VCC")
_4094 = _pins("STR D CP QP0 QP1 QP2 QP3 VSS QS1 QS2 QP7 QP6 QP5 QP4 OE VDD")

PINS = {
    "74HCT595": _595,
    "74HC595": _595,
    "HEF4094B": _4094,
    "CD4094B": _4094,
    "74LVC8T245": _pins(
        "VCCA DIR A1 A2 A3 A4 A5 A6 A7 A8 GND GND2 GND3 B8 B7 B6 B5 B4 B3 B2 B1 OE VCCB VCCB2"
    ),
    "FAN3111E": _pins("VDD GND IN XREF OUT"),
    "74HC4050": _pins("VCC 1Y 1A 2Y 2A 3Y 3A GND 4A 4Y 5A 5Y NC 6A 6Y NC2"),
    "74LVC126A": _pins("1OE 1A 1Y 2OE 2A 2Y GND 3Y 3A 3OE 4Y 4A 4OE VCC"),
    "TPS3808G01": _pins("RESET GND MR CT SENSE VDD"),
    "BSS138": _pins("G S D"),
    "AO3401A": _pins("G S D"),
}

#: The recommended range of each supply pin, in volts.
SUPPLIES = {
    "74HCT595": {"VCC": (4.5, 5.5)},
    "74HC595": {"VCC": (2, 6)},
    "HEF4094B": {"VDD": (3, 15)},
    "74LVC8T245": dict.fromkeys(("VCCA", "VCCB", "VCCB2"), (1.65, 5.5)),
    "FAN3111E": {"VDD": (4.5, 18), "XREF": (2, 5)},
    "74HC4050": {"VCC": (2, 6)},
    "74LVC126A": {"VCC": (1.65, 3.6)},
    "TPS3808G01": {"VDD": (1.8, 6.5)},
}

#: The FPGA's pin behind places 1 to 12 of each of the iCEBreaker's sockets, from its design files.
ICEBREAKER = {
    "PMOD1A": "4 2 47 45 GND 3V3 3 48 46 44 GND 3V3".split(),  # noqa: SIM905
    "PMOD1B": "43 38 34 31 GND 3V3 42 36 32 28 GND 3V3".split(),  # noqa: SIM905
    "PMOD2": "27 25 21 19 GND 3V3 26 23 20 18 GND 3V3".split(),  # noqa: SIM905
}
