// The heading, and the moment at which the page opens.

byId("part").textContent = data.part;
byId("source").textContent = data.source;
byId("summary").textContent = [
  `${data.engine} engine`,
  formatTime(duration, duration < 1 ? 1e-4 : 1e-2),
  counted(transfers.length, "transfer"),
  counted(data.warnings.length, "warning"),
].join(" · ");
byId("notes").append(...data.notes.map((note) => element("li", "", ...withCode(note))));

/** The end of the run or, if the glass is blank by then, the picture that lasted longest. */
function openingTime() {
  const { times } = data.film;
  const isLit = (time) => pixelsAt(time).some((row) => row.includes("1"));
  if (isLit(data.end)) return data.end;
  const pictures = times.slice(1).map((end, n) => ({ time: times[n], length: end - times[n] }));
  pictures.sort((a, b) => b.length - a.length);
  return pictures.find(({ time }) => isLit(time))?.time ?? data.end;
}

const time = openingTime();
const row = Math.max(0, pixelsAt(time).findIndex((dots) => dots.includes("1")));
const column = Math.max(0, pixelsAt(time)[row].indexOf("1"));
update({ time, row, column, event: transferAt(time) });
addEventListener("resize", () => update());
darkScheme.addEventListener("change", () => update());
