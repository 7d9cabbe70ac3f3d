// Ideal glass, as in sim/bench/glass.py: each dot follows the RMS of its COM line minus its S line.

// Several frames' worth of half slots, with room for the changes that a key scan adds.
const MAX_HISTORY = 256;

class IdealGlass {
  constructor(outputs) {
    this.history = [outputs];
  }

  watch(changes) {
    for (const outputs of changes) {
      if (!outputs.driving) this.history = [];
      this.history.push(outputs);
    }
    this.history.splice(0, this.history.length - MAX_HISTORY);
  }

  /** The indices in `driven` at which half slots begin. */
  static flips(driven) {
    return counting(driven.length).filter((n) => n && driven[n].polarity !== driven[n - 1].polarity);
  }

  /** The outputs over the last whole frame, and those that end it. With `fromTop`, it starts on COM1. */
  frame({ fromTop = false } = {}) {
    const driven = this.history.filter((outputs) => outputs.driving);
    const flips = IdealGlass.flips(driven);
    while (fromTop && flips.length && (driven[flips.at(-1)].polarity || driven[flips.at(-1)].slot)) flips.pop();
    const halves = 2 * this.history.at(-1).commons.length;
    return flips.length > halves ? driven.slice(flips.at(-halves - 1), flips.at(-1) + 1) : [];
  }

  /** Each dot's RMS voltage, by row and column, as a fraction of the LCD supply. */
  rms() {
    const [now, frame] = [this.history.at(-1), this.frame()];
    const lengths = frame.slice(1).map((next, n) => (next.time - frame[n].time) / (frame.at(-1).time - frame[0].time));
    const trace = (pin) => lengths.map((_, n) => frame[n].level(pin));
    const segments = data.pins.segment.map((pin) => now.has("segment", pin) && trace(pin));
    const across = (com, seg) => Math.sqrt(lengths.reduce((sum, length, n) => sum + length * (com[n] - seg[n]) ** 2, 0));
    return now.commons.map(trace).map((com) => segments.map((seg) => (seg ? across(com, seg) : 0)));
  }

  /** The glass switches midway between the ideal voltages on a lit and on a dark dot. */
  picture() {
    const { bias, contrast, commons } = this.history.at(-1);
    const ideal = (steps) => Math.sqrt((steps ** 2 + commons.length - 1) / commons.length) / bias;
    const threshold = ((ideal(bias) + ideal(bias - 2)) / 2) * (contrast / 100);
    const rms = this.rms();
    return { rms, pixels: rms.map((row) => row.map((volts) => (volts > threshold ? "1" : "0")).join("")) };
  }
}
