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

function typeText() {
  const [spell, write] = data.codes ? [characterCodes, characterWrites] : [segmentShapes, segmentWrites];
  const { digits, unknown } = spell(byId("text").value);
  byId("text-problem").textContent = [
    unknown.length && `This glass has no shape for: ${[...new Set(unknown)].join(" ")}`,
    digits.length > data.digits && (data.digits ? `Only ${data.digits} digits fit.` : "This glass has no digits without a panel file."),
  ].filter(Boolean).join(" ");
  const steps = write(digits.slice(0, data.digits));
  session.send(...steps);
  if (steps.length) byId("text-bytes").textContent = scriptText(steps);
}

/** Send another tool's steps. They may change any digit, so the typed codes are forgotten. */
function sendFromOtherTool(steps) {
  typed = [];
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
