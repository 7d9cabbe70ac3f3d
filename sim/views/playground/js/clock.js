// The controls for speed, pausing and stepping, and the switches for the reset pin and OSC.

const SLICE = 4e6;
/** The milliseconds of each animation frame that the simulation may use. */
const BUDGET = 40;

const clock = { running: true, speed: 1, remainder: 0, last: performance.now(), since: null, achieved: 0 };

function setRunning(running) {
  Object.assign(clock, { running, remainder: 0, since: null });
  byId("play").textContent = running ? "Pause" : "Play";
}

function setSpeed(speed) {
  Object.assign(clock, { speed, remainder: 0, since: null });
  byId("speed").value = speed;
}

function runTo(until) {
  session.bench.advance(Math.min(until, data.limits.time));
  releaseDueKeys();
}

/** Simulate one animation frame. If the computer is too slow, the lag is dropped and not made up later. */
function tick() {
  const { bench } = session;
  const began = performance.now();
  const elapsed = Math.min(began - clock.last, 100);
  clock.last = began;
  const target = clock.running ? bench.now + clock.remainder + elapsed * 1e6 * clock.speed : bench.now;
  do runTo(Math.min(target, bench.now + SLICE));
  while (target - bench.now >= 1000 && performance.now() - began < BUDGET);
  clock.remainder = target - bench.now < 1000 ? target - bench.now : 0;

  if (clock.since?.session !== session) clock.since = { session, real: began, simulated: bench.now };
  if (began - clock.since.real >= 1000) {
    clock.achieved = (bench.now - clock.since.simulated) / 1e6 / (performance.now() - clock.since.real);
    clock.since = null;
  }
}

/** To the next edge of the transfer under way. */
function stepEdge() {
  const { bench } = session;
  setRunning(false);
  runTo(bench.now);
  while (bench.job && !bench.job.edges[bench.job.played] && bench.job.isTransfer) runTo(bench.job.end);
  const edge = bench.job?.edges[bench.job.played];
  runTo(edge?.[0] ?? bench.now + 1000);
}

/** To the next change of polarity, or on by a frame if the glass is not driven. */
function stepHalfSlot() {
  const { bench } = session;
  setRunning(false);
  const [{ polarity }, limit] = [bench.outputs, Math.min(bench.now + bench.stretched(data.timing.settling), data.limits.time - 1e4)];
  while (bench.outputs.polarity === polarity && bench.now < limit) runTo(bench.now + 1e4);
}

function timeText() {
  const { now } = session.bench;
  if (now >= data.limits.time - 1000) return "This is as long as a script may last: power on again.";
  const lagging = clock.running && clock.achieved && clock.achieved < 0.9 * clock.speed && clock.speed >= 1;
  const digits = !clock.running || clock.speed < 0.001 ? 7 : clock.speed < 1 ? 4 : 1;
  return `${(now / 1e9).toFixed(digits)} s${lagging ? `, at ${clock.achieved.toFixed(1)} × real time` : ""}`;
}

addView(
  () => [timeText()],
  () => (byId("now").textContent = timeText()),
);

/** A checkbox that shows the bench's state, and sends the step that changes it. */
function pinSwitch(id, present, isOn, stepFor) {
  byId(id).parentElement.hidden = !present;
  if (!present) return;
  byId(id).addEventListener("change", ({ target }) => sendFromOtherTool([stepFor(target.checked)]));
  addView(
    () => [isOn()],
    () => (byId(id).checked = isOn()),
  );
}

pinSwitch("reset-low", data.resetPin, () => !(session.bench.bus & RESET_N), (on) => ({ verb: "pin", name: data.resetPin, level: on ? 0 : 1 }));
pinSwitch("feed-clock", data.externalClock, () => session.bench.clockHz > 0, (on) => ({ verb: "clock", hz: on ? data.timing.oscillatorHz : 0 }));
byId("reset-name").textContent = `${data.resetPin?.toUpperCase()} low`;
byId("play").addEventListener("click", () => setRunning(!clock.running));
byId("speed").addEventListener("change", ({ target }) => setSpeed(Number(target.value)));
byId("step-edge").addEventListener("click", stepEdge);
byId("step-slot").addEventListener("click", stepHalfSlot);
