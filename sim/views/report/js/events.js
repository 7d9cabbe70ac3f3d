// The list of transfers, warnings, shots and changes of the text.

const ROW_HEIGHT = 26;

const transfers = data.transfers.map((transfer, index) => ({
  ...transfer,
  kind: transfer.keys ? "read" : "transfer",
  number: index + 1,
  text: transfer.meaning,
  warnings: [],
}));
const transferStarts = transfers.map((transfer) => transfer.start);
const transferAt = (time) => transfers[indexAt(transferStarts, time)] ?? null;

/** One event for each time that a warning applies. */
function occurrences({ time, code, message, count, places }) {
  return (places.length ? places : [{ time, faulty: [] }]).map((place, index) => {
    const last = transferAt(place.time);
    const transfer = last && place.time <= last.end + 5e-10 ? last : null;
    // The run keeps only the first occurrence's message, whose figures may not be this one's.
    const words = index ? (transfer?.problems[code] ?? `as at ${time.toFixed(6)} s: ${message}`) : message;
    const text = `${code}${count > 1 ? ` (${index + 1} of ${count})` : ""}: ${words}`;
    const warning = { ...place, kind: "warning", code, text, transfer };
    transfer?.warnings.push(warning);
    return warning;
  });
}

const byTime = (a, b) => a.time - b.time;
const warnings = data.warnings.flatMap(occurrences).sort(byTime);
const shots = data.shots.map((shot, index) => ({ ...shot, kind: "shot", text: `Shot ${index + 1}` }));
const textChanges = data.textChanges.map((change) => ({ ...change, kind: "text" }));
const reads = transfers.filter((transfer) => transfer.kind === "read");
const events = [...textChanges, ...shots, ...transfers, ...warnings].sort(byTime);

const timesOf = (items) => items.map((item) => item.time);
const list = { box: byId("events"), items: events, times: timesOf(events), followed: null };

/** The transfer and the warnings that an event is about. */
const transferOf = (event) => (event?.kind === "warning" ? event.transfer : event?.number && event);
const warningsOf = (event) => (event?.kind === "warning" ? [event] : (event?.warnings ?? []));
const faultyBits = (event) => warningsOf(event).flatMap(({ faulty }) => faulty);
const faultyGaps = (event) => warningsOf(event).map(({ gap }) => gap).filter(Boolean);

/** Go to a moment, and to the last transfer before it. */
function seek(time) {
  update({ time, event: transferAt(time) });
}

function choose(event) {
  if (event) update({ event, time: event.time });
}

function eventRow(event, index, latest) {
  const what = element("span", "what", ...withCode(event.text));
  if (event.comment) what.append(element("span", "comment", ` # ${event.comment}`));
  const when = element("span", "when", event.time.toFixed(6));
  const row = element("div", `event ${event.kind}`, when, what);
  row.classList.toggle("ignored", Boolean(event.ignored));
  row.classList.toggle("warned", Boolean(event.warnings?.length));
  row.classList.toggle("latest", index === latest);
  Object.assign(row, { id: `event-${index}`, role: "option", ariaSelected: event === state.event });
  Object.assign(row, { ariaPosInSet: index + 1, ariaSetSize: list.items.length });
  row.style.top = `${index * ROW_HEIGHT}px`;
  // Rows are rebuilt while the run plays, so one may not last from a press to its click.
  row.addEventListener("pointerup", ({ button }) => {
    if (button) return;
    choose(event);
    // In a narrow window the details are below the list.
    if (byId("details").offsetTop > list.box.offsetTop) byId("details").scrollIntoView({ block: "nearest" });
  });
  return row;
}

function drawRows() {
  const { box, items } = list;
  const first = Math.max(0, Math.floor(box.scrollTop / ROW_HEIGHT) - 4);
  const visible = items.slice(first, first + box.clientHeight / ROW_HEIGHT + 9);
  const latest = indexAt(list.times, state.time);
  byId("rows").replaceChildren(...visible.map((event, n) => eventRow(event, first + n, latest)));
  box.setAttribute("aria-activedescendant", box.querySelector("[aria-selected=true]")?.id ?? "");
}

/** Keep the chosen event in view or, once the time has moved on, the latest one. */
function followTime() {
  const { box, items } = list;
  byId("rows").style.height = `${items.length * ROW_HEIGHT}px`;
  const chosen = state.event?.time === state.time ? items.indexOf(state.event) : -1;
  const index = chosen < 0 ? indexAt(list.times, state.time) : chosen;
  if (index !== list.followed) {
    const top = index * ROW_HEIGHT;
    box.scrollTop = clamp(box.scrollTop, top + ROW_HEIGHT - box.clientHeight, top);
    list.followed = index;
  }
  drawRows();
}

function applyFilter() {
  const plain = (text) => text.toLowerCase().replace(/\s+/g, " ").trim();
  const words = plain(byId("filter").value);
  const onlyWarnings = byId("only-warnings").checked;
  const bytes = (event) => (event.number ? [event.data, event.do ?? ""].map((each) => `${byteText(event.address)} ${each}`) : []);
  const searched = (event) => [event.text, event.comment ?? "", ...bytes(event)].join(" | ");
  list.items = events.filter(
    (event) =>
      (!onlyWarnings || event.kind === "warning") && plain(searched(event)).includes(words),
  );
  Object.assign(list, { times: timesOf(list.items), followed: null });
  byId("no-events").hidden = list.items.length > 0;
  followTime();
}

list.box.addEventListener("scroll", drawRows);
list.box.addEventListener("keydown", (event) => {
  const { items } = list;
  const step = { ArrowUp: -1, ArrowDown: 1, PageUp: -12, PageDown: 12 }[event.key];
  const jump = { Home: 0, End: items.length - 1 }[event.key];
  if (step === undefined && jump === undefined) return;
  event.preventDefault();
  choose(items[jump ?? clamp(list.followed + step, 0, items.length - 1)]);
});
byId("filter").addEventListener("input", applyFilter);
byId("only-warnings").addEventListener("change", applyFilter);
views.push(followTime);
