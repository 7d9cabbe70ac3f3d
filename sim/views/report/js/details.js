// The chosen event: a transfer's bits by field, and what it changed.

const textChips = (texts) => element("div", "chips", ...texts.map((text) => element("code", "change", text)));
const problemNote = (text) => element("p", "problem", ...withCode(text));

function jumpButton(label, action) {
  const button = element("button", "", label);
  button.addEventListener("click", action);
  return element("p", "", button);
}

/** A warning, with the gap and the earlier transfer that caused it. */
function warningNotes({ text, gap, earlier }) {
  const cause = Number.isFinite(earlier) && transferAt(earlier);
  const span = gap && `${formatTime(gap[1] - gap[0], Math.max((gap[1] - gap[0]) / 100, 1e-9))}, from ${gap[0].toFixed(6)} s`;
  return [
    problemNote(text),
    gap && element("p", "gap", `The time at fault is marked on the timeline and the bus: ${span}.`),
    cause && jumpButton(`Go to its cause, transfer ${cause.number}`, () => choose(cause)),
  ].filter(Boolean);
}

const bytesOf = (transfer) => (transfer.kind === "read" ? transfer.do : transfer.data);

function bitNotes(transfer, faulty) {
  const bits = wireBits(bytesOf(transfer), transfer.bits);
  return [
    element("h3", "", `Bits on ${transfer.kind === "read" ? "DO" : "DI"}, in wire order${faulty.length ? "; those at fault are marked" : ""}`),
    bits ? fieldChips(data.fields[transfer.fields], bits, faulty) : element("p", "muted", "None recorded."),
  ];
}

function transferDetails(transfer) {
  const bytes = bytesOf(transfer);
  const length = formatTime(transfer.end - transfer.time, 1e-7);
  const outline = `${hex(transfer.address)}, ${transfer.bits} bits in ${length}`;
  const changes = Object.entries(transfer.changes).flatMap(([heading, texts]) => [
    element("h3", "", heading),
    textChips(texts),
  ]);
  // The run leaves out a problem that only follows from another.
  const unlisted = Object.entries(transfer.problems).filter(([code]) => !transfer.warnings.some((each) => each.code === code));
  return [
    element("p", "meaning", transfer.meaning),
    element("p", "muted", bytes ? `${outline}: ` : outline, element("code", "", bytes)),
    ...transfer.warnings.flatMap(warningNotes),
    ...unlisted.map(([code, message]) => problemNote(`${code}: ${message}`)),
    ...bitNotes(transfer, faultyBits(transfer)),
    ...changes,
    changes.length
      ? jumpButton("Show the glass after this", () => update({ time: transfer.end + data.settle }))
      : element("p", "muted", "It changed no RAM cell or register."),
  ];
}

function warningDetails(warning) {
  const { transfer, faulty } = warning;
  if (!transfer) return warningNotes(warning);
  const link = jumpButton(`Go to transfer ${transfer.number}`, () => choose(transfer));
  return [...warningNotes(warning), link, ...(faulty.length ? bitNotes(transfer, faulty) : [])];
}

function shotDetails(shot) {
  const ports = Object.entries(shot.ports).map(([name, level]) => `${name} = ${level}`);
  return [element("h3", "", "Ports"), ports.length ? textChips(ports) : element("p", "muted", "None.")];
}

let detailed;

function drawDetails() {
  const { event } = state;
  if (event === detailed) return;
  detailed = event;
  if (!event) {
    byId("details").replaceChildren(element("p", "muted", "No transfer so far. Choose one to see its bits."));
    return;
  }
  const [title, details] = {
    warning: ["Warning", warningDetails],
    shot: [event.text, shotDetails],
    text: ["New text", (change) => [element("p", "reading", change.text)]],
  }[event.kind] ?? [`Transfer ${event.number}`, transferDetails];
  byId("details").replaceChildren(
    element("h2", "", `${title} at ${event.time.toFixed(6)} s`),
    ...(event.comment ? [element("p", "comment", `# ${event.comment}`)] : []),
    ...details(event),
  );
}

views.push(drawDetails);
