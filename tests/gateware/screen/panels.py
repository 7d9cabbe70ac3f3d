def large_panel(folder, bits):
    """A panel file of 200 shapes: two rows of seven 14-segment digits, and four legends."""
    names = "a b c d e f g1 g2 h i j k l m".split()  # noqa: SIM905
    numbers = iter(1 + n * bits // 200 if bits > 200 else 1 + n % bits for n in range(200))
    lines = ["format = 1"]
    for digit in range(14):
        strokes = ", ".join(f"{name} = {next(numbers)}" for name in names)
        lines += ["[[digit]]", f"segments = {{ {strokes} }}"]
        lines += [f"x = {85 * (digit % 7)}", f"y = {120 * (digit // 7)}"]
    for place, text in enumerate(["FM", "AM", "ST", "CD"]):
        lines += ["[[legend]]", f"text = '{text}'", f"bit = {next(numbers)}"]
        lines += ["x = 620", f"y = {60 * place}", "height = 40"]
    (folder / "large.toml").write_text("\n".join(lines))
    return folder / "large.toml"
