// The key matrix, its scan, and the host's reads.

/** When each key that the user holds went down. */
const held = new Map();
/** Keys that the user has released, but that stay down until the press is long enough to register. */
const lettingGo = new Set();

function pressKey(key) {
  if (held.has(key) && byId("latch-keys").checked) return releaseKey(key);
  lettingGo.delete(key);
  if (held.has(key)) return;
  held.set(key, session.bench.now);
  session.send({ verb: "press", keys: [key] });
}

function releaseKey(key) {
  lettingGo.delete(key);
  if (held.delete(key)) session.send({ verb: "release", keys: [key] });
}

/** At any speed, a press lasts for two scans, because one may already have been under way. */
function releaseDueKeys() {
  const { bench } = session;
  for (const key of lettingGo) {
    if (!((bench.pressed >> (key - 1)) & 1)) held.set(key, bench.now);
    else if (bench.now - held.get(key) > bench.stretched(2.1 * data.timing.scan)) releaseKey(key);
  }
}

function keyButton(key) {
  const button = Object.assign(element("button", "", `${key}`), { ariaLabel: `KD${key}` });
  const letGo = () => held.has(key) && !byId("latch-keys").checked && lettingGo.add(key);
  const isPress = (event) => event.key === " " || event.key === "Enter";
  button.addEventListener("pointerdown", (event) => {
    button.setPointerCapture(event.pointerId);
    pressKey(key);
  });
  button.addEventListener("keydown", (event) => {
    if (!isPress(event)) return;
    event.preventDefault();
    if (!event.repeat) pressKey(key);
  });
  button.addEventListener("keyup", (event) => isPress(event) && letGo());
  // A screen reader clicks with neither a pointer nor a key.
  button.addEventListener("click", (event) => {
    if (event.detail || held.has(key)) return;
    pressKey(key);
    letGo();
  });
  for (const name of ["pointerup", "pointercancel", "blur"]) button.addEventListener(name, letGo);
  return button;
}

/** The trace stands still a little after its last change, so that a scan can be read at any speed. */
function scanEnd() {
  return Math.min(session.bench.now, session.keyTrace.times.at(-1) * 1e9 + 0.3 * data.timing.scan) / 1e9;
}

function buildKeys() {
  const matrix = new Matrix(byId("matrix"), keyButton);
  const buttons = matrix.cells.map((cell) => cell.firstChild);
  moveFocusByArrows(byId("matrix"), buttons, KEY_INPUTS);
  addView(
    () => [session.bench.pressed, session.lastRead, scanEnd()],
    () => {
      const { bench, lastRead, keyTrace } = session;
      matrix.show(bench.pressed, lastRead?.read.keys ?? [], bench.outputs.scanLevels);
      buttons.forEach((button, n) => (button.ariaPressed = Boolean((bench.pressed >> n) & 1)));
      byId("do").textContent = bench.outputs.doLow ? "DO low" : "DO released";
      byId("do").classList.toggle("on", bench.outputs.doLow);
      byId("last-read").textContent = lastRead ? `Last read: ${readText(lastRead.read)}` : "No key read so far.";

      const span = (3.6 * data.timing.scan) / 1e9;
      const from = Math.max(0, scanEnd() - span);
      const plot = new Plot(byId("scan"), from, from + span, 30);
      const names = [...counting(SCAN_LINES).map((line) => `KS${line + 1}`), "DO", "CE"];
      drawLanes(plot, names.map((name, lane) => [name, keyTrace, 1 << lane]));
      if (scanEnd() < plot.to - 1e-9) plot.bar(scanEnd(), plot.to, 0, plot.bottom, "card");
      plot.axis();
    },
  );
  byId("read").addEventListener("click", () => session.send(keyRead()));
  byId("latch-keys").addEventListener("change", () => [...held.keys()].forEach(releaseKey));
  resets.push(() => [held, lettingGo].forEach((keys) => keys.clear()));
}

byId("keypad").hidden = !data.keys;
if (data.keys) buildKeys();
