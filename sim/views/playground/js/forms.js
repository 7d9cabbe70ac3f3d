// Composes transfers from the datasheet's fields.

const fieldOf = (form, name) => form.fields.find((field) => field[0] === name);
const formNamed = (latch) => data.forms.find((form) => form.latch === latch);
const ones = (width) => (1n << BigInt(width)) - 1n;
const readField = (value, [, offset, width]) => (value >> BigInt(offset)) & ones(width);

function withField(value, [, offset, width], content) {
  return (value & ~(ones(width) << BigInt(offset))) | (BigInt.asUintN(width, BigInt(content)) << BigInt(offset));
}

/** What a field must hold in this form, or undefined if the host may choose. */
function fixedValue(form, [name, , width]) {
  return /^ZERO/.test(name) ? 0n : /^ONE/.test(name) ? ones(width) : form.marks[name];
}

/** A `write` step: `base`, with the named `values` and the form's fixed fields put in. */
function compose(form, values, base = 0n) {
  const fill = (value, field) => withField(value, field, fixedValue(form, field) ?? values[field[0]] ?? readField(value, field));
  return { verb: "write", address: data.address, bits: form.bits, value: form.fields.reduce(fill, base) };
}

/** Data is right-aligned: a field moves with the transfer's length, and may lose its first bits. */
function alignedFields(form, bits) {
  return form.fields.flatMap(([name, offset, width]) => {
    const start = offset + bits - form.bits;
    if (start >= 0) return [[name, start, width]];
    const rest = name.replace(/^D(\d+)-/, (_, first) => `D${Number(first) - start}-`);
    return start + width > 0 ? [[rest, 0, start + width]] : [];
  });
}
