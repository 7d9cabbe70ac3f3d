// A host and keys around the gateware, with the timing of sim/bench/. Times are nanoseconds.
// Everything, including idle time, is recorded as a script step, so `run` can replay it exactly.

const RESET_N = 8;
const IDLE_SLICE = 1e6;

/** The edges of a transfer with CL at rest low. The last one is the fall of CE. */
function transferEdges({ address, value, bits }, start, halfPeriod, rest) {
  const clocked = (number, count, enable) => {
    const levels = counting(count).map((bit) => enable | ((number >> BigInt(bit)) & 1n ? WIRES.DI : 0));
    return [...levels.flatMap((level) => [level, level | WIRES.CL]), enable];
  };
  const states = [...clocked(BigInt(address), 8, 0), WIRES.CE, ...clocked(value, bits, WIRES.CE), 0];
  return states.map((state, n) => [start + (n + 1) * halfPeriod, state | rest]);
}

/** A script step that the bench is playing or has played. */
class Job {
  constructor(step, start, doLow) {
    Object.assign(this, { step, start, end: start, count: 1, edges: [], played: 0, doChanges: [[start, doLow]] });
  }

  get isTransfer() {
    return this.step.address !== undefined;
  }

  /** When CE rises. */
  get selected() {
    return this.edges.find(([, state]) => state & WIRES.CE)[0];
  }

  /** The four wires as a track, with times in seconds from the rise of CE. */
  get wires() {
    const [before, last, zero] = [[this.start, 0], this.edges.at(-1)[0], this.selected];
    const hosts = { times: [before, ...this.edges].map(([time]) => time), values: [before, ...this.edges].map(([, state]) => state) };
    const chips = { times: this.doChanges.map(([time]) => time), values: this.doChanges.map(([, low]) => low) };
    const moments = [...new Set([...hosts.times, ...chips.times])].filter((time) => time <= last).sort((a, b) => a - b);
    return {
      times: moments.map((time) => (time - zero) / 1e9),
      values: moments.map((time) => valueAt(hosts, time) | (valueAt(chips, time) ? 0 : WIRES.DO)),
      hasDo: Boolean(data.keys),
    };
  }

  /** DO at each rise of CL. With CL at rest low, the first rise comes before KD1. */
  get keyData() {
    const rises = this.edges.filter(([, state]) => state & WIRES.CE && state & WIRES.CL);
    const bits = rises.map(([time]) => !this.doChanges.findLast(([changed]) => changed < time)[1]);
    const keys = counting(data.keys.count).map((n) => n + 1).filter((key) => bits[key]);
    return { keys, sleep: Boolean(bits[data.keys.count + 1]) };
  }
}

class Bench {
  /** `watcher` is told of each job that begins and ends, and of every edge and output change. */
  constructor(library, watcher) {
    Object.assign(this, { watcher, now: 0, bus: RESET_N, pressed: 0, clockHz: 0, job: null });
    /** The steps that have begun, and those that wait. */
    this.past = [];
    this.queue = [];
    this.gateware = new Gateware(library);
    this.gateware.play([[0, RESET_N]], 0);
  }

  get outputs() {
    return this.gateware.outputs;
  }

  get busy() {
    return Boolean(this.job || this.queue.length);
  }

  /** Scale a wait of `ns` at the typical oscillator rate to a slower external clock. */
  stretched(ns) {
    return Math.round(ns * (this.clockHz ? Math.max(1, data.timing.oscillatorHz / this.clockHz) : 1));
  }

  /** Run until `until`. Idle time passes in whole microseconds, so that a saved script has round waits. */
  advance(until) {
    for (;;) {
      if (!this.job && this.queue.length) this.begin(this.queue.shift());
      if (this.job ? !this.work(until) : !this.idle(until)) return;
    }
  }

  begin(step) {
    const { timing } = data;
    const job = (this.job = new Job(step, this.now, this.outputs.doLow));
    this.past.push(step);
    if (job.isTransfer) {
      const halfPeriod = step.verb === "read" ? timing.read : timing.write;
      job.edges = transferEdges(step, this.now, halfPeriod, this.bus & RESET_N);
      job.end = job.edges.at(-1)[0] + timing.pinSettle;
      if (step.verb === "write") job.end += Math.max(Math.round(timing.execution), this.stretched(timing.typicalExecution));
    } else if (step.keys) {
      const mask = step.keys.reduce((keys, key) => keys | (1 << (key - 1)), 0);
      this.pressed = step.verb === "press" ? this.pressed | mask : this.pressed & ~mask;
      this.gateware.setKeys(this.pressed);
    } else if (step.verb === "pin") {
      const mask = WIRES[step.name.toUpperCase()] ?? RESET_N;
      job.edges = [[this.now, step.level ? this.bus | mask : this.bus & ~mask]];
      job.end += mask === RESET_N ? timing.pinSettle : timing.busPin;
    } else if (step.verb === "clock") {
      this.clockHz = step.hz;
      this.gateware.setExternalClock(this.now, step.hz && Math.round(1e9 / step.hz));
    } else {
      job.end += step.ns ?? this.stretched(timing.settling);
    }
    this.watcher.began(job);
  }

  /** Put a step before all others. A wait that is under way goes on after it. */
  interrupt(step) {
    if (this.job) {
      const ns = this.job.end - this.now;
      this.job.step.ns -= ns;
      this.queue.unshift({ verb: "wait", ns });
      this.job = null;
    }
    this.queue.unshift(step);
  }

  /** Returns whether there is more to do before `until`. */
  work(until) {
    const { job } = this;
    const isWait = job.step.verb === "wait";
    const stop = clamp(Math.floor(until), this.now, isWait ? Math.min(job.end, this.now + IDLE_SLICE) : job.end);
    const first = job.played;
    while (job.edges[job.played]?.[0] <= stop) job.played++;
    for (const { time, doLow } of this.play(job.edges.slice(first, job.played), stop)) {
      if (job.isTransfer && doLow !== job.doChanges.at(-1)[1]) job.doChanges.push([time, doLow]);
    }
    if (stop === job.end) {
      this.job = null;
      this.watcher.ended(job);
    }
    if (["wait", "show", "expect"].includes(job.step.verb) && (isWait || !this.job)) this.watcher.idled();
    return !this.job || stop < Math.floor(until);
  }

  /** Returns whether any time passed. */
  idle(until) {
    const ns = Math.min(IDLE_SLICE, Math.floor((until - this.now) / 1000) * 1000);
    if (ns <= 0) return false;
    if (!this.past.at(-1)?.idle) this.past.push({ verb: "wait", ns: 0, idle: true });
    this.past.at(-1).ns += ns;
    this.play([], this.now + ns);
    this.watcher.idled();
    return true;
  }

  play(edges, until) {
    const changes = this.gateware.play(edges, until);
    this.bus = edges.at(-1)?.[1] ?? this.bus;
    this.now = until;
    this.watcher.observe(edges, changes);
    return changes;
  }
}
