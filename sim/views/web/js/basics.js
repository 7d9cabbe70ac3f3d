// The page's data, and helpers that every view uses.

const data = JSON.parse(document.getElementById("data").textContent);

const byId = (id) => document.getElementById(id);
const clamp = (value, minimum, maximum) => Math.min(Math.max(value, minimum), maximum);
const byteText = (value) => value.toString(16).toUpperCase().padStart(2, "0");
const hex = (value) => `${byteText(value)}H`;
const counting = (length) => Array.from({ length }, (_, index) => index);
const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
const sentence = (text) => text && `${text[0].toUpperCase()}${text.slice(1)}.`;
/** A canvas must be drawn again when this changes. */
const darkScheme = matchMedia("(prefers-color-scheme: dark)");

/** Strings become text nodes, never markup. */
function element(tag, className, ...children) {
  const node = Object.assign(document.createElement(tag), { className });
  node.append(...children);
  return node;
}

/** A message as nodes, with what it has in backticks as code. */
const withCode = (text) => text.split(/`([^`]+)`/).map((piece, n) => (n % 2 ? element("code", "", piece) : piece));

/** The index of the last of the sorted `times` that is not after `time`, or -1. */
function indexAt(times, time) {
  let low = 0;
  let high = times.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (times[middle] <= time + 5e-10) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

/** A track holds each of its `values` from the matching one of its `times` on. */
const valueAt = (track, time) => track.values[Math.max(0, indexAt(track.times, time))];

/** A time in the unit and precision that suit steps of `step` seconds. */
function formatTime(seconds, step) {
  const size = Math.max(Math.abs(seconds), step);
  const [unit, scale] = size >= 1 ? ["s", 1] : size >= 1e-3 ? ["ms", 1e3] : ["µs", 1e6];
  const digits = clamp(Math.ceil(-Math.log10(step * scale) - 1e-6), 0, 9);
  return `${(seconds * scale).toFixed(digits)} ${unit}`;
}
