"""The chips and transistors around the FPGA, with the figures of their data sheets.

A resistance is written as the data sheet gives it: a voltage drop over a current.
"""

from dataclasses import replace

from lc758xx.boards.circuit.device import Device, LevelShifter, Register, numbered_pins
from lc758xx.parts.part import Range
from lc758xx.sim.analog.outputs import BySupply, Outputs, Strength
from lc758xx.support.errors import InputError

_TSSOP16 = "Package_SO:TSSOP-16_4.4x5mm_P0.65mm"
_SOT23 = "Package_TO_SOT_SMD:SOT-23"

# From Lattice's iCE40 UltraPlus Family Data Sheet, except for `FPGA_UNCHECKED`.
#: The supply of the FPGA's pins, and how far off it may be.
LOGIC_VOLTS = 3.3
LOGIC_RANGE = Range(3.14, 3.46)
#: The maximum current that the pull-up of an unconfigured FPGA gives.
FPGA_PULL_UP_AMPS = 128e-6
#: The highest level that the FPGA and the level shifters still take for a low.
LOGIC_LOW_VOLTS = 0.8
FPGA_PINS = Outputs(
    weakest=Strength({3.3: 0.4 / 8e-3}, {3.3: 0.4 / 8e-3}),
    typical=Strength({3.3: 25}, {3.3: 25}),
    skew={3.3: 2e-9},
)
FPGA_UNCHECKED = "the pins' typical resistance and edge skew"

HCT595 = Register(
    value="74HCT595",
    prefix="U",
    maker="Nexperia",
    number="74HCT595PW,118",
    package="TSSOP-16",
    symbol="74xx:74HCT595",
    footprint=_TSSOP16,
    pins=numbered_pins("Q1 Q2 Q3 Q4 Q5 Q6 Q7 GND SERIAL /RESET SHIFT LATCH ENABLE D Q0 VCC"),
    volts=Range(4.5, 5.5),
    rails=Range(4.5, 5.5),
    datasheet="NXP, 74HC_HCT595, revision 6; limits from -40 to 85 C",
    unchecked=("the edge skew", "the supply current at rest at 25 C"),
    outputs=Outputs(
        weakest=Strength({4.5: 0.8 / 6e-3}, {4.5: 0.33 / 6e-3}),
        typical=Strength({4.5: 0.18 / 6e-3}, {4.5: 0.16 / 6e-3}),
        skew={4.5: 2e-9},
        period={4.5: 1 / 24e6},
        pulse_farads=130e-12 + 3.5e-12,
        resting_amps=(0.1e-6, 8e-6),
    ),
    cascade_period={4.5: 53e-9 + 20e-9},
    enable_active_low=True,
)

HC595 = replace(
    HCT595,
    value="74HC595",
    number="74HC595PW,118",
    symbol="74xx:74HC595",
    volts=Range(2, 6),
    rails=Range(2, 6),
    unchecked=(*HCT595.unchecked, "the outputs' resistance below 4.5 V"),
    outputs=replace(
        HCT595.outputs,
        weakest=Strength(
            {2: 330, 4.5: 0.66 / 6e-3, 6: 0.66 / 7.8e-3},
            {2: 165, 4.5: 0.33 / 6e-3, 6: 0.33 / 7.8e-3},
        ),
        typical=Strength(
            {2: 90, 4.5: 0.18 / 6e-3, 6: 0.19 / 7.8e-3},
            {2: 75, 4.5: 0.15 / 6e-3, 6: 0.16 / 7.8e-3},
        ),
        period={2: 1 / 4.8e6, 4.5: 1 / 24e6, 6: 1 / 28e6},
        pulse_farads=115e-12 + 3.5e-12,
    ),
    cascade_period={2: 200e-9 + 65e-9, 4.5: 40e-9 + 13e-9, 6: 34e-9 + 11e-9},
)

_WEAKEST_4094: BySupply = {5: 0.4 / 0.5e-3, 10: 0.5 / 1.3e-3}
_TYPICAL_4094: BySupply = {5: 0.4 / 1e-3, 10: 0.5 / 2.6e-3}

HEF4094B = Register(
    value="HEF4094B",
    prefix="U",
    maker="Nexperia",
    number="HEF4094BTTJ",
    package="TSSOP-16",
    symbol="4xxx:HEF4094B",
    footprint=_TSSOP16,
    pins=numbered_pins("LATCH D SHIFT Q0 Q1 Q2 Q3 GND SERIAL - Q7 Q6 Q5 Q4 ENABLE VCC"),
    volts=Range(3, 15),
    # Its figures start at 5 V, and hold only a little below. No LC758xx has a rail above 10 V.
    rails=Range(4.5, 10),
    datasheet="NXP, HEF4094B, revision 12; limits at 25 C",
    unchecked=("the typical resistance and current at rest, which are the CD4094B's",),
    outputs=Outputs(
        weakest=Strength(_WEAKEST_4094, _WEAKEST_4094),
        typical=Strength(_TYPICAL_4094, _TYPICAL_4094),
        skew={5: 110e-9 - 100e-9, 10: 50e-9 - 45e-9},
        period={5: 1 / 5e6, 10: 1 / 11e6},
        # 9700 uW for each MHz at 10 V.
        pulse_farads=97e-12 + 7.5e-12,
        resting_amps=(0.04e-6, 10e-6),
    ),
    cascade_period={5: 270e-9 + 60e-9, 10: 130e-9 + 20e-9},
    enable_active_low=False,
)

_PERIOD_CD4094B: BySupply = {5: 1 / 1.25e6, 10: 1 / 2.5e6}

CD4094B = replace(
    HEF4094B,
    value="CD4094B",
    maker="Texas Instruments",
    number="CD4094BPWR",
    volts=Range(3, 18),
    datasheet="Texas Instruments, SCHS063B; limits at 25 C",
    unchecked=(
        "the edge skew and the charge of a pulse, which are the HEF4094B's",
        "that a cascade reaches the full clock rate",
    ),
    outputs=replace(HEF4094B.outputs, period=_PERIOD_CD4094B),
    cascade_period=_PERIOD_CD4094B,
)

#: With either supply at 0 V, all its pins are off.
TRANSLATOR = LevelShifter(
    value="74LVC8T245",
    prefix="U",
    maker="Texas Instruments",
    number="SN74LVC8T245PWR",
    package="TSSOP-24",
    symbol="Logic_LevelTranslator:SN74LVC8T245",
    footprint="Package_SO:TSSOP-24_4.4x7.8mm_P0.65mm",
    pins=numbered_pins(
        "VLOGIC DIR A1 A2 A3 A4 A5 A6 A7 A8 GND GND GND Y8 Y7 Y6 Y5 Y4 Y3 Y2 Y1 /OE VCC VCC"
    ),
    volts=Range(1.65, 5.5),
    datasheet="Texas Instruments, SCES584B; limits from -40 to 85 C",
    unchecked=("the typical resistance and current at rest", "the highest rate"),
    outputs=Outputs(
        weakest=Strength(
            {1.65: 0.45 / 4e-3, 2.3: 0.4 / 8e-3, 3: 0.6 / 24e-3, 4.5: 0.7 / 32e-3},
            {1.65: 0.45 / 4e-3, 2.3: 0.3 / 8e-3, 3: 0.55 / 24e-3, 4.5: 0.55 / 32e-3},
        ),
        typical=Strength({3: 12, 4.5: 10}, {3: 11, 4.5: 8}),
        skew={},
        period={3: 1 / 50e6},
        pulse_farads=16e-12,
        resting_amps=(1e-6, 15e-6),
    ),
    channels=8,
)

#: A MOSFET gate driver has a low output resistance. Many others draw 1 mA with their input high.
GATE_DRIVER = LevelShifter(
    value="FAN3111E",
    prefix="U",
    maker="onsemi",
    number="FAN3111ESX",
    package="SOT-23-5",
    symbol="Driver_FET:FAN3111E",
    footprint="Package_TO_SOT_SMD:SOT-23-5",
    pins=numbered_pins("VCC GND A1 VLOGIC Y1"),
    volts=Range(4.5, 18),
    datasheet="Fairchild, FAN3111, revision 1.0.3, first page only",
    unchecked=(
        "the pin numbers, which are those of KiCad's and Digi-Key's symbols",
        "the resistance, supply current, input thresholds and highest rate",
        "that its input feeds no current to its supply, and that its pins have no pull-downs",
    ),
    outputs=Outputs(
        weakest=Strength({5: 20, 12: 10}, {5: 14, 12: 7}),
        typical=Strength({5: 10, 12: 5}, {5: 7, 12: 3.5}),
        skew={},
        period={5: 1 / 8e6},
        pulse_farads=150e-12,
        resting_amps=(5e-6, 10e-6),
    ),
    channels=1,
)

#: Its inputs take up to 15 V, and have no diode to its supply.
BUFFER = Device(
    value="74HC4050",
    prefix="U",
    maker="Texas Instruments",
    number="CD74HC4050PWR",
    package="TSSOP-16",
    symbol="4xxx:4050",
    footprint=_TSSOP16,
    pins=numbered_pins("VCC Y1 A1 Y2 A2 Y3 A3 GND A4 Y4 A5 Y5 - A6 Y6 -"),
    volts=Range(2, 6),
    datasheet="Nexperia, 74HC4050, revisions 4 and 5",
    unchecked=(
        "that Texas Instruments' part has the same pins as Nexperia's, other than 1 and 16",
        "the input thresholds and the delay at 3.3 V",
    ),
)
BUFFER_CHANNELS = 6
#: The share of its supply that it is sure to take for a high.
BUFFER_HIGH_SHARE = 0.7

#: Yn follows An while OEn is high, and floats otherwise.
GATE = Device(
    value="74LVC126A",
    prefix="U",
    maker="Texas Instruments",
    number="SN74LVC126APWR",
    package="TSSOP-14",
    symbol="74xx:74LS126",
    footprint="Package_SO:TSSOP-14_4.4x5mm_P0.65mm",
    pins=numbered_pins("OE1 A1 Y1 OE2 A2 Y2 GND Y3 A3 OE3 Y4 A4 OE4 VCC"),
    volts=Range(1.65, 3.6),
    datasheet="Texas Instruments, SCAS339U",
    unchecked=("that no harm comes of the 100 ns/V edge on OE, where it asks for 10 ns/V",),
)
GATE_CHANNELS = 4

#: GOOD is its open-drain RESET. It is low while /MR is low or SENSE is under `SENSE_VOLTS`, and
#: for 12 to 28 ms more; or for 180 to 420 ms, with 40 to 200 kOhm from CT to its supply.
SUPERVISOR = Device(
    value="TPS3808G01",
    prefix="U",
    maker="Texas Instruments",
    number="TPS3808G01DBVR",
    package="SOT-23-6",
    symbol="Power_Supervisor:TPS3808DBV",
    footprint="Package_TO_SOT_SMD:SOT-23-6",
    pins=numbered_pins("GOOD GND /MR CT SENSE VCC"),
    volts=Range(1.8, 6.5),
    datasheet="Texas Instruments, SBVS050N",
    unchecked=("how hard it pulls its output low between 0.8 and 1.3 V",),
)
SENSE_VOLTS = 0.405

N_MOSFET = Device(
    value="BSS138",
    prefix="Q",
    maker="onsemi",
    number="BSS138",
    package="SOT-23",
    symbol="Transistor_FET:BSS138",
    footprint=_SOT23,
    pins=numbered_pins("G S D"),
    # Its gate's limit, which is lower than its drain's.
    volts=Range(0, 20),
    datasheet="Fairchild, BSS138, revision C",
)

P_MOSFET = replace(
    N_MOSFET,
    value="AO3401A",
    maker="Alpha & Omega",
    number="AO3401A",
    symbol="Transistor_FET:AO3401A",
    volts=Range(0, 12),
    datasheet="Alpha & Omega, AO3401A, revision 3",
    unchecked=("the pin numbers, which are from UMW's data sheet of its AO3401A",),
)

SEMICONDUCTORS = (
    HCT595,
    HC595,
    HEF4094B,
    CD4094B,
    TRANSLATOR,
    GATE_DRIVER,
    BUFFER,
    GATE,
    SUPERVISOR,
    N_MOSFET,
    P_MOSFET,
)


#: In the order of preference, for a rail that suits several.
SHIFT_REGISTERS = {register.value: register for register in (HCT595, HC595, HEF4094B, CD4094B)}


def register_for(volts: float) -> Register:
    for register in SHIFT_REGISTERS.values():
        if volts in register.rails:
            return register
    lowest = min(register.rails.minimum for register in SHIFT_REGISTERS.values())
    highest = max(register.rails.maximum for register in SHIFT_REGISTERS.values())
    raise InputError(
        f"no drive stage takes {volts:g} V; give a --vlcd from {lowest:g} to {highest:g}"
    )


def level_shifter_for(volts: float) -> LevelShifter:
    return TRANSLATOR if volts <= TRANSLATOR.volts.maximum else GATE_DRIVER
