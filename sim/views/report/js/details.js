// The chosen event: a transfer's bits by field, and what it changed.

const textChips = (texts) => element("div", "chips", ...texts.map((text) => element("code", "change", text)));
const problemNote = (warning) => element("p", "problem", warning.text);

function jumpButton(label, action) {
  const button = element("button", "", label);
  button.addEventListener("click", action);
  return element("p", "", button);
}

/** The run's warnings at this transfer. The run lists a repeated warning only once, so add the transfer's other problems. */
function problemsOf(transfer) {
  const listed = warnings.filter((warning) => transferOf(warning) === transfer);
  const unlisted = transfer.problems.filter(([code]) => !listed.some((warning) => warning.code === code));
  return [...listed, ...unlisted.map(([code, message]) => ({ text: `${code}: ${message}` }))];
}

function transferDetails(transfer) {
  const isRead = transfer.kind === "read";
  const bytes = isRead ? transfer.do : transfer.data;
  const length = formatTime(transfer.end - transfer.time, 1e-7);
  const outline = `${hex(transfer.address)}, ${transfer.bits} bits in ${length}`;
  const changes = Object.entries(transfer.changes).flatMap(([heading, texts]) => [
    element("h3", "", heading),
    textChips(texts),
  ]);
  const bits = wireBits(bytes, transfer.bits);
  return [
    element("p", "meaning", transfer.meaning),
    element("p", "muted", bytes ? `${outline}: ` : outline, element("code", "", bytes)),
    ...problemsOf(transfer).map(problemNote),
    element("h3", "", `Bits on ${isRead ? "DO" : "DI"}, in wire order`),
    bits ? fieldChips(data.fields[transfer.fields], bits) : element("p", "muted", "None recorded."),
    ...changes,
    changes.length
      ? jumpButton("Show the glass after this", () => update({ time: transfer.end + data.settle }))
      : element("p", "muted", "It changed no RAM cell or register."),
  ];
}

function transferOf(warning) {
  const transfer = transferAt(warning.time);
  return transfer && warning.time <= transfer.end + 5e-10 ? transfer : null;
}

function warningDetails(warning) {
  const transfer = transferOf(warning);
  const link = transfer ? [jumpButton(`Go to transfer ${transfer.number}`, () => choose(transfer))] : [];
  return [problemNote(warning), ...link];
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
