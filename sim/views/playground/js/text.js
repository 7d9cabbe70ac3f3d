// Typing: text becomes character codes, or the strokes of the panel's digits.

/** The codes that this tool last wrote, or none if another tool may have overwritten them. */
let typed = [];

function characterCodes(text) {
  const known = (character) => Object.hasOwn(data.codes, character);
  const pieces = [...text.normalize("NFC")].flatMap((each) => (known(each) ? each : [...each.normalize("NFD")]));
  return { unknown: pieces.filter((each) => !known(each)), digits: pieces.filter(known) };
}

function characterWrites(characters) {
  return counting(data.digits).flatMap((digit) => {
    const character = characters[digit] ?? " ";
    if (typed[digit] === data.codes[character]) return [];
    typed[digit] = data.codes[character];
    const step = compose(formNamed("DCRAM_WRITE"), { AC: typed[digit], DA: digit });
    return [{ ...step, comment: `"${character}" in digit ${digit + 1}` }];
  });
}

/** The bits of each digit. A point or a colon joins the digit before it. */
function segmentShapes(text) {
  const [digits, unknown] = [[], []];
  for (const character of text.toUpperCase()) {
    const isMark = ".:".includes(character);
    const digit = isMark ? Math.max(0, digits.length - 1) : digits.length;
    const bits = digit < data.digits ? data.spellings[digit][character] : [];
    if (bits) digits[digit] = [...(digits[digit] ?? []), ...bits];
    else unknown.push(character);
  }
  return { unknown, digits };
}

function segmentWrites(shapes) {
  const lit = new Set(shapes.flat());
  return data.forms.filter((form) => form.duty === session.duty).flatMap((form) => {
    let value = session.host.last(form);
    for (const [name, offset] of Object.entries(form.display)) {
      const bit = Number(name.slice(1));
      if (data.textBits.includes(bit)) value = withField(value, [name, offset, 1], lit.has(bit));
    }
    return value === session.host.last(form) ? [] : [compose(form, {}, value)];
  });
}

/** A check for typed characters that are not in their digits. */
function missingCharacters(characters) {
  const { values, moved } = session.host;
  const { cells } = readGlass(picture.pixels, session.digitWidth);
  const whole = data.reader.spans[session.digitWidth][picture.pixels.length].filter(([, width]) => width >= 5).length;
  // A drawn character may look like any other.
  const isShown = (each, digit) => data.cgram.standIns.includes(each) || [...(cells[digit] ?? " ")].some((seen) => data.codes[seen] === data.codes[each]);
  const missing = counting(whole).filter((digit) => !isShown(characters[digit] ?? " ", digit));
  const off = counting(characters.length).filter((digit) => characters[digit] !== " " && !((values.DG >> BigInt(digit)) & 1n));
  if (off.length) return `digit ${off[0] + 1} is off: "display on/off control" has DG${off[0] + 1} = 0`;
  if (moved && missing.length) {
    return `the text is at DCRAM address 00H, but a shift, a scroll or a new address has moved the glass from there. Send "${formNamed("SET_AC").title}" with every field 0`;
  }
  const cause = session.digitWidth > 5 ? "with DW = 1" : `at 1/${session.duty} duty`;
  return characters.slice(whole).join("").trim() ? `only ${whole} whole digits fit ${cause}` : "";
}

function typeText() {
  const [spell, write] = data.codes ? [characterCodes, characterWrites] : [segmentShapes, segmentWrites];
  const { digits, unknown } = spell(byId("text").value);
  byId("text-problem").textContent = [
    unknown.length && `This glass has no shape for: ${[...new Set(unknown)].join(" ")}`,
    digits.length > data.digits && (data.digits ? `Only ${data.digits} digits fit.` : "This glass has no digits without a panel file."),
  ].filter(Boolean).join(" ");
  const shown = digits.slice(0, data.digits);
  const steps = write(shown);
  session.send(...steps);
  if (session.bench.queue.at(-1)?.ignored) typed = [];
  session.check = data.codes ? () => missingCharacters(shown) : () => missingSegments(shown.flat().map((bit) => `D${bit}`));
  if (steps.length) byId("text-bytes").textContent = scriptText(steps);
}

/** Send another tool's steps. They may change any digit, so the typed codes are forgotten. */
function sendFromOtherTool(steps) {
  typed = [];
  session.check = data.codes ? null : missingSegments;
  // One at a time: a long script has more steps than a call can take arguments.
  for (const step of steps) session.send(step);
}

byId("text").addEventListener("input", typeText);
resets.push(() => {
  typed = [];
  byId("text-bytes").textContent = byId("text-problem").textContent = "";
});

/** Show the text that a scene's set-up has written. */
function assumeText(text) {
  byId("text").value = text;
  if (data.codes) characterWrites(characterCodes(text).digits);
}
