// One run of the chip from power-on, with the state that the views show.

const MAX_LOG = 500;
const MAX_KEY_TRACE = 4000;
const [DO_LANE, CE_LANE] = [1 << SCAN_LINES, 2 << SCAN_LINES];

const keyRead = () => ({ verb: "read", address: data.keys.address, bits: 32, value: 0n });

class Session {
  constructor(library) {
    this.bench = new Bench(library, this);
    this.idealGlass = new IdealGlass(this.bench.outputs);
    this.host = new Host();
    /** The latest jobs, except waits, and how many went before them. */
    this.log = [];
    this.dropped = 0;
    this.logged = 0;
    this.lastRead = this.lastWrite = null;
    /** When a job that can change the glass last ended. */
    this.changedAt = 0;
    /** Says what the glass lacks of the user's last action, once it has settled. */
    this.check = null;
    this.keyTrace = { times: [0], values: [DO_LANE] };
    this.answered = false;
    // Without this line, `run` would supply a clock that the page does not.
    if (data.externalClock) this.send({ verb: "clock", hz: 0, comment: "Nothing feeds OSC" });
  }

  get duty() {
    return this.bench.outputs.commons.length;
  }

  /** Whether the glass has had the time to show every step. */
  get isSettled() {
    const { bench } = this;
    return !bench.busy && bench.now >= this.changedAt + bench.stretched(data.timing.settling);
  }

  /** A transfer is described as it joins the queue, so that the next can build on it. */
  send(...steps) {
    for (const step of steps) {
      if (step.verb === "pin" && step.name === data.resetPin) this.host.setResetPin(step.level);
      const about = step.address === undefined ? {} : this.host.describe(step, this.duty);
      this.bench.queue.push({ ...step, ...about, digitWidth: this.digitWidth });
    }
  }

  /** Run every queued step at once, and let the glass settle. */
  fastForward() {
    const { bench } = this;
    while (bench.busy) bench.advance(bench.now + IDLE_SLICE);
    bench.advance(bench.now + bench.stretched(data.timing.settling));
  }

  get script() {
    return scriptText([...this.bench.past, ...this.bench.queue, { verb: "show" }]);
  }

  // The bench calls the rest.

  began(job) {
    if (job.step.verb === "wait") return;
    this.log.push(job);
    this.dropped += this.log.splice(0, this.log.length - MAX_LOG).length;
    this.logged++;
  }

  /** The level of each pin that is a port now. */
  get ports() {
    const { outputs } = this.bench;
    const pins = data.pins.port.map((pin, n) => [`P${n + 1}`, pin]).filter(([, pin]) => outputs.has("port", pin));
    return Object.fromEntries(pins.map(([name, pin]) => [name, Number(outputs.has("port_levels", pin))]));
  }

  /** The digit width that the host last set with DW. */
  get digitWidth() {
    return this.host.values.DW ? 6 : 5;
  }

  ended(job) {
    if (job.step.verb === "expect") {
      const reading = data.reader && readGlass(this.idealGlass.picture().pixels, job.step.digitWidth);
      const wrong = differences(job.step, reading, this.ports);
      job.verdict = wrong.length ? `FAIL: ${wrong.join("; ")}` : "PASS";
      this.logged++;
    }
    if (job.step.isRead) this.noteRead(job);
    else if (job.isTransfer) this.lastWrite = job;
    if (job === this.lastWrite || job.step.verb === "pin") this.changedAt = job.end;
  }

  /** A held key is read again and again, so a read that repeats the last entry only counts. */
  noteRead(job) {
    job.read = job.keyData;
    const words = ({ step, read }) => `${stepText(step)} ${JSON.stringify(read)}`;
    const before = this.log.at(-2);
    if (before && words(before) === words(job)) job.count = this.log.splice(-2, 1)[0].count + 1;
    this.lastRead = job;
    this.logged++;
  }

  /** Like firmware, the host reads once for each time that DO falls. */
  idled() {
    const { bench } = this;
    if (!bench.outputs.doLow || this.answered || !byId("auto-read").checked) return;
    // A script that reads for itself, or is making a transfer pin by pin, is left to do so.
    if (bench.bus & ~RESET_N || bench.queue.some((step) => step.isRead)) return;
    this.answered = true;
    const read = keyRead();
    bench.interrupt({ ...read, ...this.host.describe(read) });
  }

  observe(edges, changes) {
    this.idealGlass.watch(changes);
    if (!data.keys) return;
    const { times, values } = this.keyTrace;
    const ce = edges.map(([time, state]) => [time, CE_LANE, state & WIRES.CE ? CE_LANE : 0]);
    const chip = changes.map((each) => [each.time, ~CE_LANE, each.scanLevels | (each.doLow ? 0 : DO_LANE)]);
    for (const [time, mask, levels] of [...ce, ...chip].sort((a, b) => a[0] - b[0])) {
      const now = (values.at(-1) & ~mask) | levels;
      if (now === values.at(-1)) continue;
      times.push(time / 1e9);
      values.push(now);
      if (now & DO_LANE) this.answered = false;
    }
    for (const list of [times, values]) list.splice(0, list.length - MAX_KEY_TRACE);
  }
}

const library = await loadGateware();
/** Each view draws what has changed. Each of `resets` runs at power-on. */
const views = [];
const resets = [];
let session = null;

function powerOn() {
  session?.bench.gateware.destroy();
  session = new Session(library);
  for (const reset of resets) reset();
}

/** A view that draws only when one of the things that `watched` lists has changed. */
function addView(watched, draw) {
  let before = [];
  views.push(() => {
    const now = [session, innerWidth, darkScheme.matches, ...watched()];
    if (now.every((item, index) => item === before[index])) return;
    before = now;
    draw();
  });
}
