// The glass as text, and a script's expectations of it, as in sim/text/.

const UNREADABLE = "\ufffd";

/** For each character of the text, all that look like it; and the names of the lit legends. */
function readGlass(pixels, digitWidth) {
  const { spans, glyphs, fields, legends } = data.reader;
  if (spans) {
    const rows = pixels.slice(1);
    const cells = spans[digitWidth][pixels.length].map(([start, width]) => {
      const dots = rows.map((row) => row.slice(start, start + Math.min(width, 5))).join("");
      const sixthIsLit = width > 5 && rows.some((row) => row[start + 5] === "1");
      return (!sixthIsLit && glyphs[`${rows.length}x${Math.min(width, 5)}`][dots]) || UNREADABLE;
    });
    return { cells, legends: [] };
  }
  const dots = data.layouts[5][pixels.length].dots.filter(([row, column]) => pixels[row][column] === "1");
  const lit = new Set(dots.map((dot) => Number(dot.at(-1).slice(1))));
  const [[, cells], ...named] = fields.map(([name, digits]) => [name, readDigits(digits, lit)]);
  const values = named.filter(([, each]) => textOf(each).trim()).map(([name, each]) => `${name} ${textOf(each).trim()}`);
  return { cells, legends: [...new Set([...legends.filter(([, bit]) => lit.has(bit)).map(([name]) => name), ...values])] };
}

function readDigits(digits, lit) {
  const { marks, twins } = data.reader;
  const cells = digits.flatMap(({ strokes, characters }) => {
    const touched = strokes.filter(([, bits]) => bits.some((bit) => lit.has(bit)));
    if (touched.some(([, bits]) => !bits.every((bit) => lit.has(bit)))) return [UNREADABLE];
    const names = touched.map(([name]) => name);
    const litMarks = Object.keys(marks).filter((mark) => names.includes(mark));
    return [characters[names.filter((name) => !litMarks.includes(name))] ?? UNREADABLE, ...litMarks.map((mark) => marks[mark])];
  });
  const twinOf = (cell) => (twins[cell[0]] && cell.includes(twins[cell[0]]) ? twins[cell[0]] : "");
  const sure = cells.map((cell) => (twinOf(cell) ? "" : cell[0]));
  return cells.map((cell, index) => {
    const neighbour = sure.slice(0, index).join("").slice(-1).trim() || sure.slice(index).join("").slice(0, 1);
    return /\p{L}/u.test(neighbour) ? twinOf(cell) + cell : cell;
  });
}

const textOf = (cells) => cells.map((cell) => cell[0]).join("");

function shows(cells, text) {
  const read = textOf(cells);
  const shown = cells.slice(read.length - read.trimStart().length, read.trimEnd().length);
  const wanted = [...text.trim().normalize("NFC")].flatMap((each) => (shown.join("").includes(each) ? each : [...each.normalize("NFD")]));
  return wanted.length === shown.length && wanted.every((each, index) => shown[index].includes(each));
}

const isPort = (name) => data.pins.port.some((_, n) => name.toUpperCase() === `P${n + 1}`);

/** Refuse an `expect` line that no picture of this glass could meet. */
function checkExpectation({ text, levels }) {
  if (text !== undefined && !data.reader) refuse("this glass has no text without a panel file");
  const { legends = [], fields = [] } = data.reader ?? {};
  for (const [name] of levels) {
    const isLegend = legends.some(([each]) => each === name) || fields.some(([each]) => each && name.startsWith(`${each} `));
    if (isLegend === isPort(name)) refuse(isLegend ? `${name} is both a port and a legend` : `no port or legend is called "${name}"`);
  }
}

/** What an `expect` line finds wrong. `ports` has the level of each pin that is a port. */
function differences({ text, levels }, reading, ports) {
  const levelOf = (name) => (isPort(name) ? ports[name.toUpperCase()] : Number(reading.legends.includes(name)));
  return [
    ...(text === undefined || shows(reading.cells, text) ? [] : [`"${textOf(reading.cells).trim()}" is shown`]),
    ...levels.filter(([name, level]) => levelOf(name) !== level).map(([name]) => `${name} is ${levelOf(name) ?? "not a port"}`),
  ];
}
