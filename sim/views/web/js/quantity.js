// Quantities as people write them, by the rules of support/units.py.

/** A mistake in what the user has typed. */
class InputError extends Error {}

function refuse(reason) {
  throw new InputError(reason);
}

/** The power of ten of each unit: times are in nanoseconds, and rates in hertz. */
const TIME_UNITS = { s: 9, ms: 6, us: 3, ns: 0, ps: -3, fs: -6 };
const RATE_UNITS = { ghz: 9, mhz: 6, khz: 3, hz: 0, g: 9, m: 6, k: 3, "": 0 };

function parseQuantity(text, units) {
  let spelled = text.trim().toLowerCase().replace(/[µμ]/g, "u").replace(/(?<=\d)_(?=\d)/g, "");
  if ("" in units) spelled = spelled.replace(/^(\d+)([a-df-z])(\d+)$/, "$1.$3$2");
  if (/^-?0$/.test(spelled)) return 0;
  const [, number, power, unit] = spelled.match(/^\+?(\d+[.,]?\d*|[.,]\d+)(?:e([-+]?0?\d\d?))?\s*([a-z]*)$/) ?? [];
  if (!Object.hasOwn(units, unit) || text.length >= 100) {
    refuse(`expected a number and a unit, such as ${units === RATE_UNITS ? "300kHz" : "20ms"}, not "${text}"`);
  }
  if (power === undefined && /^[1-9]\d{0,2},\d{3}$/.test(number)) refuse(`the comma in "${text}" is ambiguous; write a point or leave it out`);
  return Number(`${number.replace(",", ".")}e${Number(power ?? 0) + units[unit]}`);
}
