// The list of transfers, warnings, shots and changes of the text.

const ROW_HEIGHT = 26;

const transfers = data.transfers.map((transfer, index) => ({
  ...transfer,
  kind: transfer.keys ? "read" : "transfer",
  number: index + 1,
  text: transfer.meaning,
}));
const warnings = data.warnings.map((warning) => ({
  ...warning,
  kind: "warning",
  text: `${warning.code}${warning.count > 1 ? ` (${warning.count} times)` : ""}: ${warning.message}`,
}));
const shots = data.shots.map((shot, index) => ({ ...shot, kind: "shot", text: `Shot ${index + 1}` }));
const textChanges = data.textChanges.map((change) => ({ ...change, kind: "text" }));
const reads = transfers.filter((transfer) => transfer.kind === "read");
const events = [...textChanges, ...shots, ...transfers, ...warnings].sort((a, b) => a.time - b.time);

const timesOf = (items) => items.map((item) => item.time);
const list = { box: byId("events"), items: events, times: timesOf(events), followed: null };
const transferStarts = timesOf(transfers);
const transferAt = (time) => transfers[indexAt(transferStarts, time)] ?? null;

/** Go to a moment, and to the last transfer before it. */
function seek(time) {
  update({ time, event: transferAt(time) });
}

function choose(event) {
  if (event) update({ event, time: event.time });
}

function eventRow(event, index, latest) {
  const what = element("span", "what", event.text);
  if (event.comment) what.append(element("span", "comment", ` # ${event.comment}`));
  const when = element("span", "when", event.time.toFixed(6));
  const row = element("div", `event ${event.kind}`, when, what);
  row.classList.toggle("ignored", Boolean(event.ignored));
  row.classList.toggle("latest", index === latest);
  Object.assign(row, { id: `event-${index}`, role: "option", ariaSelected: event === state.event });
  Object.assign(row, { ariaPosInSet: index + 1, ariaSetSize: list.items.length });
  row.style.top = `${index * ROW_HEIGHT}px`;
  // Rows are rebuilt while the run plays, so one may not last from a press to its click.
  row.addEventListener("pointerup", ({ button }) => button || choose(event));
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
  const words = byId("filter").value.toLowerCase();
  const onlyWarnings = byId("only-warnings").checked;
  const searched = (event) => `${event.text} ${event.comment ?? ""} ${event.data ?? ""}`;
  list.items = events.filter(
    (event) =>
      (!onlyWarnings || event.kind === "warning") && searched(event).toLowerCase().includes(words),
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
