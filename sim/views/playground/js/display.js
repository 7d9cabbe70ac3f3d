// The glass, the ports, and the voltage on the chosen dot.

const chosen = { row: 1, column: 0 };
let picture = null;

const glass = new GlassView((dot, clicked) => {
  Object.assign(chosen, { row: dot.row, column: dot.column });
  if (clicked && dot.name) toggle(dot);
  else if (clicked) bringUp("dot");
});

/** Put the section on one topic right under the glass. */
function bringUp(topic) {
  for (const section of document.querySelectorAll("main > section")) section.classList.toggle("first", section.dataset.topic === topic);
}

/** A check that gives `reason` if the glass stays as it is. With steps under way, it cannot tell. */
function unlessChanged(reason) {
  const before = session.isSettled && picture.pixels.join();
  return () => (picture.pixels.join() === before ? reason : "");
}

/** A check for display bits that are dark, although they are `wanted` or the host has set them. */
function missingSegments(wanted = []) {
  const forms = data.forms.filter((form) => form.duty === session.duty);
  const set = forms.flatMap((form) => Object.keys(form.display).filter((name) => (session.host.last(form) >> BigInt(form.display[name])) & 1n));
  const isDark = (name) => picture.pixels[glass.dotNamed(name)?.row]?.[glass.dotNamed(name).column] !== "1";
  const dark = [...new Set([...wanted, ...set])].filter(isDark);
  const names = `${dark.slice(0, 4).join(", ")}${dark.length > 4 ? ` and ${dark.length - 4} more` : ""}`;
  return dark.length ? `${names} cannot light: the pin has another function now, or 1/${session.duty} duty has no such bit` : "";
}

/** Flip a segment driver's display bit, and send the one transfer that carries it. */
function toggle(dot) {
  const form = data.forms.find((each) => each.duty === session.duty && Object.hasOwn(each.display, dot?.name));
  if (!form) return;
  const flipped = session.host.last(form) ^ (1n << BigInt(form.display[dot.name]));
  session.send({ ...compose(form, {}, flipped), comment: `Toggle ${dot.name}` });
  session.check = missingSegments;
}

/** Whether the simulation is slow enough for a person to follow the slots. */
const slowEnough = () => !clock.running || clock.speed <= 0.01;
const markedSlot = () => (slowEnough() ? session.bench.outputs.slot : -1);

addView(
  () => [session.idealGlass.history.at(-1)],
  () => (picture = session.idealGlass.picture()),
);

addView(
  () => [picture.pixels.join(), markedSlot(), chosen.row, chosen.column, byId("show-grid").checked, session.digitWidth],
  () => {
    const panel = Boolean(data.panel) && !byId("show-grid").checked;
    const layout = data.layouts[session.digitWidth][picture.pixels.length];
    const height = glass.show(layout, picture.pixels, chosen, { panel, slot: markedSlot() });
    byId("stage").classList.toggle("compact", height < 240);
    if (!data.reader) return;
    const { cells, legends } = readGlass(picture.pixels, session.digitWidth);
    byId("reading").textContent = `"${textOf(cells).trimEnd()}"  ${legends.join(", ")}`.trimEnd();
  },
);

function modeText() {
  const { outputs } = session.bench;
  const ports = Object.entries(session.ports).map(([name, level]) => `${name}=${level}`);
  const drive = [
    slowEnough() && `COM${outputs.slot + 1}, ${outputs.polarity ? "second" : "first"} half`,
    `1/${session.duty} duty, 1/${outputs.bias} bias`,
    outputs.contrast < 100 && `contrast ${outputs.contrast}%`,
  ];
  return [...(outputs.driving ? drive : ["Not driving: every line is at 0 V"]), ports.join(" ")].filter(Boolean).join(" · ");
}

addView(
  () => [modeText()],
  () => (byId("mode").textContent = modeText()),
);

function missingWaves(outputs, frame) {
  if (!outputs.driving) return "The chip is not driving the glass: no voltage reaches any dot.";
  if (!outputs.has("segment", data.pins.segment[chosen.column])) return "This pin is not a segment line now.";
  if (chosen.row >= session.duty) return "This COM line is not in use now.";
  return frame.length ? "" : "Waiting for a whole frame.";
}

function drawDot() {
  const { row, column } = chosen;
  const { outputs, now } = session.bench;
  const name = glass.dotAt(row, column)?.name;
  const lit = picture.pixels[row]?.[column] === "1";
  byId("dot-name").textContent = name || "A dot";
  for (const [id, value] of [["dot-row", row], ["dot-column", column]]) {
    if (document.activeElement !== byId(id)) byId(id).value = value + 1;
  }
  byId("dot-state").textContent = lit ? "lit" : "dark";
  byId("dot-state").classList.toggle("on", lit);
  byId("toggle").hidden = !name;

  const frame = session.idealGlass.frame({ fromTop: true });
  const missing = missingWaves(outputs, frame);
  byId("dot-note").textContent = missing || "The last whole frame, in fractions of the LCD supply. The dot's own slot is shaded.";
  byId("wave").parentElement.hidden = Boolean(missing);
  if (missing) return;

  const [com, seg] = [data.pins.common[row], data.pins.segment[column]];
  const across = outputs.level(com) - outputs.level(seg);
  byId("rms").textContent = picture.rms[row][column].toFixed(3);
  byId("volts").textContent = slowEnough() ? `${across < 0 ? "−" : "+"}${Math.abs(across).toFixed(2)}` : "…";
  const since = (time, start = frame[0].time) => (time - start) / 1e9;
  const [period, halves] = [since(frame.at(-1).time), frame.slice(0, -1)];
  const levels = (pin) => halves.map((each) => 1000 * each.level(pin));
  const layer = { times: halves.map((each) => since(each.time)), com: levels(com), seg: levels(seg) };
  const slot = period / session.duty;
  const plot = drawWaves(byId("wave"), chosen, 0, period, [{ ...layer, colour: "accent", steps: true }], [row * slot, (row + 1) * slot]);
  if (slowEnough()) plot.cursor(since(now, frame.at(-1).time));
}

// At high speed the frames are all alike, so a few redraws a second are enough.
addView(
  () => [chosen.row, chosen.column, picture.pixels.join(), modeText(), slowEnough() ? session.bench.now : session.bench.now >> 27],
  drawDot,
);

for (const [id, key, count] of [["dot-row", "row", data.pins.common.length], ["dot-column", "column", data.pins.segment.length]]) {
  byId(id).max = count;
  byId(id).addEventListener("input", ({ target }) => (chosen[key] = clamp(Math.round(target.valueAsNumber) || 1, 1, count) - 1));
}
const toggleChosen = () => toggle(glass.dotAt(chosen.row, chosen.column));
byId("toggle").addEventListener("click", toggleChosen);
byId("backlight").addEventListener("keydown", (event) => {
  if (event.key !== "Enter" && event.key !== " ") return;
  event.preventDefault();
  toggleChosen();
});
if (data.panel) glass.addPanel(data.panel);
byId("grid-choice").hidden = !data.panel;
