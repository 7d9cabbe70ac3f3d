"""Refuses format 2's features in a file marked format 1: older releases cannot read them."""

from lc758xx.parts.part_file.fields import Field, Table

_NEW_KEYS = {
    "": ("other_names", "power_on_reset", "ranges", "packages"),
    "bus": ("shortest_transfer_bits", "minimum_ns"),
    "pins": ("common_order", "unused_bits"),
    "control": ("power_saving", "duty", "current"),
}


def check_format_1(top: Table) -> None:
    def refuse(field: Field, what: str = "this key") -> None:
        raise field.error(f"{what} needs format = 2")

    for name, keys in _NEW_KEYS.items():
        table = top[name].table() if name else top
        for key in keys:
            if key in table:
                refuse(table[key])

    length = top["bus"].table()["transfer_bits"]
    if isinstance(length.value, int) and length.value not in range(16, 257, 8):
        refuse(length, "a length that is not a multiple of 8 from 16 to 256")
    reset = top["pins"].table().get("reset")
    if reset and str(reset.value).strip().upper() == "INH":
        refuse(reset, "INH")
    for item in top["transfer"].items(16):
        transfer = item.table()
        if "optional" in transfer:
            refuse(transfer["optional"])
        if "dd" not in transfer:
            refuse(item, "a transfer with no dd")
