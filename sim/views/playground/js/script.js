// Scripts (.ccb), as steps and as text. docs/verify/scripts.md has the format.

const TIME_UNITS = { s: 1e9, ms: 1e6, us: 1e3, "µs": 1e3, "μs": 1e3, ns: 1 };
const RATE_UNITS = { mhz: 1e6, khz: 1e3, hz: 1 };

class ScriptError extends Error {}

function refuse(reason) {
  throw new ScriptError(reason);
}

function parseByte(word) {
  const [, digits] = word.match(/^(?:0x)?([0-9a-f]{1,2})h?$/) ?? refuse(`"${word}" is not a byte in hex, such as 4E`);
  return parseInt(digits, 16);
}

function parseQuantity(words, units) {
  const [, number, unit] = words.join(" ").match(/^(\d+(?:\.\d*)?|\.\d+) ?(\D+)$/) ?? [];
  if (!Object.hasOwn(units, unit)) refuse(`expected a number and a unit: ${Object.keys(units).join(", ")}`);
  return Number(number) * units[unit];
}

/** Remove a closing name=N from `words`, and return N. */
function takeCount(words, name) {
  if (!words.at(-1)?.startsWith(`${name}=`)) return undefined;
  const count = words.pop().slice(name.length + 1);
  if (!/^\d+$/.test(count) || count > data.limits.bits) refuse(`${name} must be from 0 to ${data.limits.bits}`);
  return Number(count);
}

function parseWrite(words) {
  const count = takeCount(words, "bits");
  if (!words.length) refuse(`expected an address, such as ${byteText(data.address)}, then data bytes`);
  const [address, ...bytes] = words.map(parseByte);
  const bits = count ?? 8 * bytes.length;
  if (bits > data.limits.bits) refuse(`a transfer may have at most ${data.limits.bits / 8} bytes`);
  if (Math.ceil(bits / 8) !== bytes.length) refuse(`bits=${bits} takes ${Math.ceil(bits / 8)} data bytes`);
  const value = bytes.reduceRight((sum, byte) => (sum << 8n) | BigInt(byte), 0n);
  return { address, bits, value: BigInt.asUintN(bits, value) };
}

function parseKeys(words) {
  if (!data.keys) refuse(`the ${data.part} has no keys`);
  const keys = (words.length ? words : [""]).map((word) => Number(word.match(/^(?:kd)?(\d\d?)$/)?.[1]));
  if (!keys.every((key) => key >= 1 && key <= data.keys.count)) refuse(`expected keys from 1 to ${data.keys.count}`);
  return { keys };
}

const PARSERS = {
  write: parseWrite,
  send: parseWrite,
  read(words) {
    if (!data.keys) refuse(`the ${data.part} has no keys to read`);
    const bits = takeCount(words, "clocks") ?? 32;
    if (words.length !== 1) refuse(`expected one address, as in "read ${byteText(data.keys.address)}"`);
    return { address: parseByte(words[0]), bits, value: 0n };
  },
  press: parseKeys,
  release: parseKeys,
  wait(words) {
    const ns = Math.round(parseQuantity(words, TIME_UNITS));
    return ns <= data.limits.time ? { ns } : refuse("that is longer than a script may last");
  },
  pin([name, level, ...rest]) {
    const names = [data.resetPin, "ce", "cl", "di"].filter(Boolean);
    if (!names.includes(name) || !["0", "1"].includes(level) || rest.length) {
      refuse(`expected one of ${names.join(", ")}, and then 0 or 1`);
    }
    return { name, level: Number(level) };
  },
  clock(words) {
    if (!data.externalClock) refuse(`the ${data.part} takes no external clock`);
    if (words.join() === "off") return { hz: 0 };
    const hz = parseQuantity(words, RATE_UNITS);
    return hz >= 1e3 && hz <= 2e6 ? { hz } : refuse("the clock must be from 1 kHz to 2 MHz");
  },
  show: (words) => (words.length ? refuse("show takes nothing after it") : {}),
};

const QUOTED = String.raw`"(?:[^"\\]|\\.)*"`;
const EXPECT = new RegExp(String.raw`^\s*expect(?=[\s"#]|$)((?:${QUOTED}|[^#])*)#?(.*)$`, "i");
const ITEM = new RegExp(String.raw`(${QUOTED}|[^\s"=]+)(?:\s*=\s*([01]))?(?:\s+|$)`, "gy");

function parseExpect(items) {
  const matches = [...items.matchAll(ITEM)];
  const word = ([, each]) => (each.startsWith('"') ? each.slice(1, -1).replace(/\\(["\\])/g, "$1") : each);
  const texts = matches.filter((match) => !match[2]).map(word);
  if (!items || matches.map(([all]) => all).join("") !== items || texts.length > 1) {
    refuse('expected one text in quotes, legends or ports, as in: expect "87.9" FM=1 P1=0');
  }
  const step = { text: texts[0], levels: matches.filter((match) => match[2]).map((match) => [word(match), Number(match[2])]) };
  checkExpectation(step);
  return step;
}

/** The whole script is checked before any of it runs. */
function parseScript(text) {
  return text.split(/\r\n?|\n/).flatMap((line, index) => {
    const [code, ...remark] = line.split("#");
    const spaced = code.toLowerCase().replace(/\s*=\s*/g, "=").replace(/^(\s*(?:wait|clock)\s+\d+),/, "$1.");
    const [verb, ...words] = spaced.split(/[\s,]+/).filter(Boolean);
    if (!verb) return [];
    try {
      const expect = line.match(EXPECT);
      if (expect) return [{ verb: "expect", ...parseExpect(expect[1].trim()), comment: expect[2] }];
      if (!Object.hasOwn(PARSERS, verb)) refuse(`unknown command "${verb}"; there are ${Object.keys(PARSERS).join(", ")}, expect`);
      return [{ verb, ...PARSERS[verb](words), comment: remark.join("#") }];
    } catch (error) {
      throw error instanceof ScriptError ? new ScriptError(`Line ${index + 1}: ${error.message}.`) : error;
    }
  });
}

const byteText = (byte) => byte.toString(16).toUpperCase().padStart(2, "0");
const bytesText = (value, bits) =>
  counting(Math.ceil(bits / 8)).map((n) => byteText((value >> BigInt(8 * n)) & 0xffn)).join(" ");

function stepText({ verb, address, value, bits, keys, ns, name, level, hz, text, levels }) {
  const quoted = (words) => `"${words.replace(/["\\]/g, "\\$&")}"`;
  const unit = ["s", "ms", "us", "ns"].find((each) => ns % TIME_UNITS[each] === 0);
  const words = {
    write: () => [byteText(address), bytesText(value, bits), bits % 8 ? `bits=${bits}` : ""],
    read: () => [byteText(address), bits === 32 ? "" : `clocks=${bits}`],
    press: () => keys,
    wait: () => [`${ns / TIME_UNITS[unit]}${unit}`],
    pin: () => [name, `${level}`],
    clock: () => [hz ? `${hz}Hz` : "off"],
    show: () => [],
    expect: () => [text === undefined ? "" : quoted(text), ...levels.map(([each, high]) => `${/^\w+$/.test(each) ? each : quoted(each)}=${high}`)],
  }[{ send: "write", release: "press" }[verb] ?? verb]();
  return [verb, ...words].filter(Boolean).join(" ");
}

/** A comment stays on its line, whatever was typed into it. */
function scriptText(steps) {
  const line = (step) => {
    const comment = (step.comment ?? "").replace(/[\s\p{C}]+/gu, " ").trim();
    return comment ? `${stepText(step).padEnd(23)} # ${comment}` : stepText(step);
  };
  return steps.map((step) => `${line(step)}\n`).join("");
}
