// The key matrix, the scan pulses and DO.

const matrix = new Matrix(byId("matrix"), (key) => `${key}`);
const readTimes = timesOf(reads);

/** The stretch of time to show: scans before the cursor, or the nearest key read. */
function scanWindow() {
  const scans = Number(byId("key-span").value);
  if (scans) {
    const span = scans * data.keys.scan;
    const from = Math.max(data.start, Math.min(state.time - 0.6 * span, data.end - span));
    return [from, from + span];
  }
  const index = indexAt(readTimes, state.time);
  const distance = (read) => Math.abs(read.time - state.time);
  const [read] = reads.slice(Math.max(0, index), index + 2).sort((a, b) => distance(a) - distance(b));
  const margin = Math.max((read.end - read.start) / 5, 1e-6);
  return [read.start - margin, read.end + margin];
}

function drawScan() {
  const plot = new Plot(byId("scan"), ...scanWindow(), data.keys.captured ? 92 : 36);
  drawLanes(plot, data.keys.lanes.map(([name, track, mask]) => [name, data[track], mask]));
  if (plot.to > data.end) plot.bar(data.end, plot.to, 0, plot.bottom, "card");
  plot.axis();
  plot.cursor(state.time);
}

function drawKeys() {
  const pressed = valueAt(data.pressed, state.time);
  const levels = valueAt(data.keyLines, state.time);
  const read = reads[indexAt(readTimes, state.time)];
  matrix.show(pressed, read?.keys ?? [], levels);
  const [, track, mask] = data.keys.lanes.findLast(([name]) => name.includes("DO"));
  const low = !(valueAt(data[track], state.time) & mask);
  byId("do").textContent = low ? "DO low" : "DO released";
  byId("do").classList.toggle("on", low);
  byId("last-read").textContent = read
    ? `At ${read.time.toFixed(6)} s, ${read.meaning}`
    : "No key read so far.";
  drawScan();
}

byId("keys").hidden = !data.keys;
if (data.keys) {
  byId("captured-note").hidden = !data.keys.captured;
  byId("key-span").lastElementChild.disabled = !reads.length;
  byId("key-span").addEventListener("change", drawKeys);
  views.push(drawKeys);
}
