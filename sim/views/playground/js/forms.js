// Composes transfers from the datasheet's fields, and records what the host last sent.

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

const KEY_FIELDS = data.keys && [[`KD1-KD${data.keys.count}`, 1, data.keys.count], ["SA", data.keys.count + 1, 1]];

class Host {
  constructor() {
    /** The last transfer that went to each latch. */
    this.sent = new Map();
    /** The form whose last transfer asked for increment mode. */
    this.incrementing = null;
  }

  last(form) {
    return this.sent.get(form.latch) ?? 0n;
  }

  /** Record a transfer, and return its title and fields. This only labels it: the gateware executes it. */
  describe({ address, value, bits }, duty) {
    if (address === data.keys?.address) return { title: "key read", fields: KEY_FIELDS, wire: WIRES.DO };
    if (address !== data.address) return { title: `for address ${hex(address)}`, fields: [] };
    if (this.incrementing && (bits === 8 || bits === 16)) return this.describeDatum(value, bits);

    const aligned = (form) => (bits < form.bits ? value << BigInt(form.bits - bits) : value >> BigInt(bits - form.bits));
    const marked = (form) => Object.entries(form.marks).every(([name, mark]) => readField(aligned(form), fieldOf(form, name)) === BigInt(mark));
    const fitting = data.forms.filter((form) => bits >= (data.shortestTransfer ?? form.bits) && marked(form));
    const form = fitting.find((each) => each.duty === duty) ?? fitting.at(-1);
    if (!form) return { title: "fits no layout", fields: [] };
    this.sent.set(form.latch, aligned(form));

    const isSet = (name) => fieldOf(form, name) && readField(aligned(form), fieldOf(form, name));
    this.incrementing = isSet("IM") || isSet("IM1") ? form : null;
    const leading = isSet("IM2") ? counting((bits - form.bits) >> 3).map((n) => ["AC", 8 * n, 8]) : [];
    return { title: form.title, fields: [...leading, ...alignedFields(form, bits)] };
  }

  describeDatum(value, bits) {
    const form = this.incrementing;
    const closing = form.fields.filter(([, offset]) => offset >= form.bits - 8);
    const fields = [form.fields[0], ...(bits === 16 ? alignedFields({ ...form, fields: closing }, bits) : [])];
    if (bits === 16 && !readField(value, fields[1])) this.incrementing = null;
    return { title: `${form.title}, next address`, fields };
  }
}
