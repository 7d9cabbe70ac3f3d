// What the host has sent, and what the datasheet says of it. This only labels and explains
// transfers: the gateware executes them.

const KEY_FIELDS = data.keys && [[`KD1-KD${data.keys.count}`, 1, data.keys.count], ["SA", data.keys.count + 1, 1]];
const INCREMENT_BITS = ["IM", "IM1", "IM2"];

class Host {
  constructor() {
    this.resetLow = false;
    this.forget();
  }

  forget() {
    /** The last transfer that each latch took. */
    this.sent = new Map();
    /** The last value of each field, by name. */
    this.values = {};
    /** Whether the glass may start at another DCRAM address than 00H. */
    this.moved = false;
    /** The CGRAM's patterns, by code. */
    this.patterns = new Map();
    /** The form whose last transfer asked for increment mode. */
    this.incrementing = null;
  }

  last(form) {
    return this.sent.get(form.latch) ?? 0n;
  }

  /** The first of `settings` that is in force, as in "SC = 1". */
  inForce(settings) {
    const levels = settings.map(Object.entries).find((each) => each.every(([name, level]) => this.values[name] === BigInt(level)));
    return levels?.map(([name, level]) => `${name} = ${level}`).join(", ");
  }

  get awaitsSetUp() {
    return data.rules.firstLatch && !this.sent.has(data.rules.firstLatch);
  }

  setResetPin(level) {
    this.resetLow = !level;
    if (this.resetLow && data.rules.resetClears) this.forget();
  }

  /** Why the chip ignores a transfer of this form now, if it does. */
  refusal(form) {
    const asleep = !form.runsInSleep && this.inForce(data.rules.sleep);
    if (this.resetLow && data.rules.resetClears) return `${data.resetPin.toUpperCase()} was low`;
    if (this.incrementing && form !== this.incrementing) return "increment mode was open";
    if (this.awaitsSetUp && form.latch !== data.rules.firstLatch) return '"set display technique" must come first';
    return asleep && `the chip was asleep (${asleep})`;
  }

  /** Record a transfer. Returns its title and fields, and why it is ignored if it is. */
  describe({ address, value, bits }, duty) {
    if (address === data.keys?.address) return { title: "key read", fields: KEY_FIELDS, isRead: true };
    if (address !== data.address) return { title: `for address ${hex(address)}`, fields: [], ignored: `the chip's address is ${hex(data.address)}` };

    const aligned = (form) => (bits < form.bits ? value << BigInt(form.bits - bits) : value >> BigInt(bits - form.bits));
    const marked = (form) => Object.entries(form.marks).every(([name, mark]) => readField(aligned(form), fieldOf(form, name)) === BigInt(mark));
    const run = this.incrementing;
    if (run && (bits === 8 || (bits === 16 && marked(run)))) return this.describeDatum(value, bits);
    const fitting = data.forms.filter((form) => bits >= (data.shortestTransfer ?? form.bits) && marked(form));
    const form = fitting.find((each) => each.duty === duty) ?? fitting.at(-1);
    if (!form) return { title: "fits no layout", fields: [], ignored: "it is too short, or its last bits name no transfer" };

    const values = Object.fromEntries(form.fields.map((field) => [field[0], readField(aligned(form), field)]));
    const ignored = this.refusal(form);
    if (!ignored) this.record(form, aligned(form), values);
    const leading = values.IM2 ? counting((bits - form.bits) >> 3).map((n) => ["AC", 8 * n, 8]) : [];
    return { title: form.title, fields: [...leading, ...alignedFields(form, bits)], ignored };
  }

  record(form, value, values) {
    this.sent.set(form.latch, value);
    // A shift's M and A are not those of "display on/off control".
    if (form.latch === "DISPLAY_SHIFT") this.moved = true;
    else Object.assign(this.values, values);
    if (form.latch === "SET_AC") this.moved = Boolean(values.DA || values.HA || values.VA);
    this.incrementing = (values.IM || values.IM1) && !values.IM2 ? form : null;
    for (const n of ["", "1", "2"]) {
      if (`CA${n}` in values) this.patterns.set(Number(values[`CA${n}`]), values[`CD${n}`]);
    }
  }

  describeDatum(value, bits) {
    const form = this.incrementing;
    const closing = form.fields.filter(([, offset]) => offset >= form.bits - 8);
    const fields = [form.fields[0], ...(bits === 16 ? alignedFields({ ...form, fields: closing }, bits) : [])];
    if (bits === 16 && !readField(value, fields[1])) this.incrementing = null;
    return { title: `${form.title}, next address`, fields };
  }
}
