// The chip: sim/engines/stimulus.cpp around the gateware, as WebAssembly. Times are nanoseconds.

const MASK_WORDS = Math.ceil(data.gateware.pinCount / 32);
// Each entry of a trace is the clock edge in two words, the status, and then the masks.
const ENTRY_WORDS = 3 + data.gateware.masks.length * MASK_WORDS;

/** All of the chip's outputs from `time` on. sim/engines/packing.py describes the words. */
class Outputs {
  constructor(words) {
    const { clockHz, biases, contrasts } = data.gateware;
    const status = words[2];
    this.words = words;
    this.time = Math.ceil((words[0] + words[1] * 2 ** 32) * (1e9 / clockHz));
    this.doLow = Boolean(status & 1);
    this.driving = Boolean(status & 2);
    this.polarity = (status >> 2) & 1;
    this.bias = biases[(status >> 8) & 0xff];
    this.contrast = contrasts[status >> 16];
  }

  has(mask, pin) {
    const first = 3 + data.gateware.masks.indexOf(mask) * MASK_WORDS;
    return Boolean((this.words[first + (pin >> 5)] >> (pin & 31)) & 1);
  }

  get commons() {
    return data.pins.common.filter((pin) => this.has("common", pin));
  }

  /** The row whose COM line is selected, or -1. */
  get slot() {
    return this.commons.findIndex((pin) => this.has("active", pin));
  }

  /** The levels of KS1 to KS6, as a mask. */
  get scanLevels() {
    const high = (pin) => this.has("scan", pin) && this.has("active", pin);
    return data.pins.scan.reduce((mask, pin, line) => mask | (high(pin) << line), 0);
  }

  /** The level of a COM or segment line, as a fraction of the LCD supply. */
  level(pin) {
    const common = this.has("common", pin);
    if (!this.driving || !(common || this.has("segment", pin))) return 0;
    const [selected, unselected, lit, dark] = data.levels[this.bias][this.polarity];
    const [on, off] = common ? [selected, unselected] : [lit, dark];
    return ((this.has("active", pin) ? on : off) * this.contrast) / (100 * this.bias);
  }
}

async function loadGateware() {
  const module = await WebAssembly.compile(Uint8Array.from(atob(data.module), (byte) => byte.charCodeAt(0)));
  // The C++ library imports a few system calls, but uses them only when it crashes.
  const imports = {};
  for (const { module: from, name } of WebAssembly.Module.imports(module)) {
    (imports[from] ??= {})[name] = () => {
      throw new Error(`the gateware's simulator called ${name}`);
    };
  }
  const { exports } = await WebAssembly.instantiate(module, imports);
  exports._initialize();
  return exports;
}

class Gateware {
  constructor(library) {
    this.library = library;
    this.handle = library.create(BigInt(data.gateware.clockHz), BigInt(data.gateware.divisor), false, false);
    if (!this.handle) throw new Error("the design has a combinational loop");
  }

  destroy() {
    this.library.destroy(this.handle);
  }

  setKeys(closed) {
    this.library.set_keys(this.handle, closed);
  }

  setExternalClock(now, period) {
    this.library.set_external_clock(this.handle, BigInt(now), BigInt(period));
  }

  /** Apply [time, bus state] edges, run on to `until`, and return the changes of the outputs. */
  play(edges, until) {
    const { library } = this;
    const count = edges.length;
    const size = library.malloc(8 + 9 * count);
    const [times, states] = [size + 8, size + 8 + 8 * count];
    new BigInt64Array(library.memory.buffer, times, count).set(edges.map(([time]) => BigInt(time)));
    new Uint8Array(library.memory.buffer, states, count).set(edges.map(([, state]) => state));
    const start = library.play(this.handle, times, states, BigInt(count), BigInt(until), size);
    // The call may have grown the memory, which gives it a new buffer.
    const words = new Uint32Array(library.memory.buffer, size, 1)[0];
    const trace = new Uint32Array(library.memory.buffer, start, words).slice();
    library.free(size);
    const entry = (n) => new Outputs(trace.subarray(n * ENTRY_WORDS, (n + 1) * ENTRY_WORDS));
    const changes = counting(words / ENTRY_WORDS).map(entry);
    this.outputs = changes.pop();
    return changes;
  }
}
