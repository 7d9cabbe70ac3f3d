// The steps so far, and one transfer on the bus's wires.

/** The transfer that was picked from the list, until the next step begins. */
let picked = null;

const shownTransfer = () => picked ?? session.log.findLast((job) => job.isTransfer);

function readText({ keys, sleep }) {
  return `${keys.map((key) => `KD${key}`).join(" ") || "no keys"}, SA=${Number(sleep)}`;
}

function logText({ step, read, verdict }) {
  return read ? `key read: ${readText(read)}` : (verdict ?? `${step.title ?? ""}${step.ignored ? ", ignored" : ""}`);
}

function logRow(job) {
  const words = [logText(job), job.count > 1 && `× ${job.count}`].filter(Boolean).join(" ");
  const row = element(
    "div",
    `step ${job.step.isRead ? "read" : job.isTransfer ? "write" : job.step.verb}`,
    element("span", "when", (job.start / 1e9).toFixed(4)),
    element("code", "", stepText(job.step)),
    element("span", "what", words),
  );
  Object.assign(row, { role: "option", ariaSelected: job === shownTransfer() });
  if (job.isTransfer) row.addEventListener("pointerup", () => (picked = job));
  return row;
}

addView(
  () => [session.logged],
  () => (picked = null),
);

addView(
  () => [session.logged, picked],
  () => {
    const box = byId("log");
    const earlier = element("p", "muted", `${counted(session.dropped, "earlier step")}: see "Edit the steps so far", or save them.`);
    box.replaceChildren(...(session.dropped ? [earlier] : []), ...session.log.map(logRow));
    const row = picked ? box.querySelector("[aria-selected=true]") : box.lastElementChild;
    if (row) box.scrollTop = clamp(box.scrollTop, row.offsetTop + row.offsetHeight - box.clientHeight, row.offsetTop);
  },
);

byId("log").addEventListener("keydown", (event) => {
  const step = { ArrowUp: -1, ArrowDown: 1 }[event.key];
  if (!step) return;
  event.preventDefault();
  const transfers = session.log.filter((job) => job.isTransfer);
  picked = transfers[transfers.indexOf(shownTransfer()) + step] ?? picked;
});

function drawWires() {
  const job = shownTransfer();
  byId("wires-note").textContent = job ? `${logText(job)}. Each bit is read as CL rises.` : "No transfer so far.";
  byId("bus").hidden = !job;
  byId("bits").replaceChildren();
  if (!job) return;
  const { fields, isRead, value, bits } = job.step;
  const now = (session.bench.now - job.selected) / 1e9;
  const plot = drawBus(byId("bus"), job.wires, fields, isRead ? WIRES.DO : WIRES.DI, { now });
  const scroller = byId("bus").parentElement;
  if (now < plot.to) scroller.scrollLeft = plot.x(now) - scroller.clientWidth * 0.7;
  if (!isRead && bits) byId("bits").append(fieldChips(fields, wireBits(bytesText(value, bits), bits)));
}

addView(() => [shownTransfer(), Math.min(session.bench.now, shownTransfer()?.end ?? 0)], drawWires);
