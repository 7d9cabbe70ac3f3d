// Scripts (.ccb), as steps and as text. docs/verify/scripts.md has the format.

function parseByte(word) {
  const [, digits] = word.match(/^(?:0x)?([0-9a-f]{1,2})h?$/) ?? refuse(`"${word}" is not a byte in hex, such as 4E`);
  return parseInt(digits, 16);
}

/** Remove a closing name=N from `words`, and return N. */
function takeCount(words, name) {
  if (!words.at(-1)?.startsWith(`${name}=`)) return undefined;
  const count = words.pop().slice(name.length + 1);
  if (!/^\d{1,5}$/.test(count) || count > data.limits.bits) refuse(`${name} must be from 0 to ${data.limits.bits}`);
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
    const exact = parseQuantity(words.join(" "), TIME_UNITS);
    const ns = exact % 1 === 0.5 ? 2 * Math.round(exact / 2) : Math.round(exact); // As Python rounds.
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
    const hz = parseQuantity(words.join(" "), RATE_UNITS);
    return hz >= 1e3 && hz <= 2e6 ? { hz } : refuse("the clock must be from 1 kHz to 2 MHz");
  },
  show: (words) => (words.length ? refuse("show takes nothing after it") : {}),
};

const QUOTED = String.raw`"(?:[^"\\]|\\.)*"`;
const EXPECT = new RegExp(String.raw`^\s*expect(?=[\s"#]|$)((?:${QUOTED}|[^#])*)#?(.*)$`, "is");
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

/** A spreadsheet adds quotes and empty cells, and DOS an end-of-file mark. */
const wordsOf = (line) => line.split("#")[0].toLowerCase().replace(/[";\x1a]|(?<!\d),|,(?!\d)/g, " ").split(/\s+/).filter(Boolean);

/** How many letters two words share, as Python's difflib counts them. */
function sharedLetters(a, b) {
  for (let length = a.length; length; length--) {
    for (let start = 0; start + length <= a.length; start++) {
      const at = b.indexOf(a.slice(start, start + length));
      if (at < 0) continue;
      return length + sharedLetters(a.slice(0, start), b.slice(0, at)) + sharedLetters(a.slice(start + length), b.slice(at + length));
    }
  }
  return 0;
}

/** Whether a line is a title: its first word resembles no command, and no number follows. */
function isTitle(line) {
  const [first, second] = wordsOf(line);
  if (!second) return first === "sep=";
  const resembles = (verb) => (2 * sharedLetters(verb, first)) / (verb.length + first.length) >= 0.6;
  return !/^\s*expect\s*("|\S+\s*(=|#|$))/i.test(line) && !Object.keys(PARSERS).some(resembles) && !/^(\d.*|[a-f][\da-f])$/.test(second);
}

/** Whether a semicolon seems meant to start a comment. A spreadsheet's only separate words. */
function hasSemicolonComment(line) {
  const code = line.split("#")[0].replace(/[;\s,"]+$/, "");
  const first = code.split(";").find((cell) => cell.trim()) ?? "";
  return !EXPECT.test(line) && code.includes(";") && (wordsOf(first).length > 1 || /\s;/.test(code));
}

function parseLine(line) {
  const expect = line.match(EXPECT);
  if (expect) return [{ verb: "expect", ...parseExpect(expect[1].trim()), comment: expect[2] }];
  const [verb, ...words] = wordsOf(line);
  if (!verb) return [];
  if (verb === "expect") refuse("only spaces may separate the words of an expect line");
  if (!Object.hasOwn(PARSERS, verb)) refuse(`unknown command "${verb}"; there are ${Object.keys(PARSERS).join(", ")}, expect`);
  // Only in a quantity can a comma be a decimal point.
  const items = ["wait", "clock"].includes(verb) ? words : words.join(" ").replace(/ ?= ?/g, "=").split(/[ ,]/).filter(Boolean);
  return [{ verb, ...PARSERS[verb](items), comment: line.split("#").slice(1).join("#") }];
}

/** The whole script is checked before any of it runs. `tell` gets a note of each guess. */
function parseScript(text, tell = () => {}) {
  const lines = text.split(/\r\n?|\n/);
  const firstCommand = lines.findIndex((line) => wordsOf(line).length && !isTitle(line));
  return lines.flatMap((line, index) => {
    if (index < firstCommand) {
      if (wordsOf(line).length) tell(`Line ${index + 1} is taken for a title.`);
      return [];
    }
    const hint = hasSemicolonComment(line) ? "; only # starts a comment" : "";
    if (hint) tell(`Line ${index + 1}: the words after ";" count too${hint}.`);
    try {
      return parseLine(line);
    } catch (error) {
      throw error instanceof InputError ? new InputError(`Line ${index + 1}: ${error.message}${hint}.`) : error;
    }
  });
}

const bytesText = (value, bits) =>
  counting(Math.ceil(bits / 8)).map((n) => byteText((value >> BigInt(8 * n)) & 0xffn)).join(" ");

function stepText({ verb, address, value, bits, keys, ns, name, level, hz, text, levels }) {
  const quoted = (words) => `"${words.replace(/["\\]/g, "\\$&")}"`;
  const unit = ["s", "ms", "us", "ns"].find((each) => ns % 10 ** TIME_UNITS[each] === 0);
  const words = {
    write: () => [byteText(address), bytesText(value, bits), bits % 8 ? `bits=${bits}` : ""],
    read: () => [byteText(address), bits === 32 ? "" : `clocks=${bits}`],
    press: () => keys,
    wait: () => [`${ns / 10 ** TIME_UNITS[unit]}${unit}`],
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
