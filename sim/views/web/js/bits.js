// A transfer's bits, field by field.

/** Bytes in wire order, each sent least significant bit first, as a string of bits. */
function wireBits(bytes, count) {
  const bitsOf = (byte) => [...parseInt(byte, 16).toString(2).padStart(8, "0")].reverse().join("");
  return bytes.split(" ").filter(Boolean).map(bitsOf).join("").slice(0, count);
}

/** Bits in eights. In a range such as D85-D126, each eight is headed by its first bit's name. */
function bitGroups(name, bits, isFaulty) {
  const [, prefix, first] = name.match(/^([A-Z]+)(\d+)-\1\d+$/) ?? [];
  return bits.match(/.{1,8}/g).map((eight, index) => {
    const digits = [...eight].map((bit, n) => element(bit === "1" ? "b" : "span", isFaulty(8 * index + n) ? "faulty" : "", bit));
    const group = element("div", "", element("code", "", ...digits));
    if (prefix) group.append(element("div", "place", `${prefix}${Number(first) + 8 * index}`));
    return group;
  });
}

function fieldChip(name, bits, isFaulty) {
  const unused = name === "X";
  const chip = element("div", unused ? "field unused" : "field", element("span", "name", name));
  chip.append(element("div", "bits", ...bitGroups(name, bits, isFaulty)));
  if (!unused && bits.length > 1 && bits.length <= 16 && !/^(K?D\d|DD|ZERO)/.test(name)) {
    chip.append(element("span", "value", hex(parseInt([...bits].reverse().join(""), 2))));
  }
  return chip;
}

/** `faulty` lists the offsets of the bits to mark. */
function fieldChips(fields, bits, faulty = []) {
  const chips = [];
  let next = 0;
  const add = (name, from, to) => chips.push(fieldChip(name, bits.slice(from, to), (n) => faulty.includes(from + n)));
  const skipTo = (offset) => offset > next && add("X", next, offset);
  for (const [name, offset, width] of fields) {
    if (offset >= bits.length) break;
    skipTo(offset);
    add(name, offset, offset + width);
    next = offset + width;
  }
  skipTo(bits.length);
  return element("div", "chips", ...chips);
}
