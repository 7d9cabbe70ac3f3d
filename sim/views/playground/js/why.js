// The line that says why the glass does not follow what the user did.

/** The milliseconds after which a user notices a wait. */
const PATIENCE = 400;
let lastSettled = 0;

/** What the glass still waits for. */
function delay() {
  const { job, queue } = session.bench;
  const advice = !clock.running ? "Press Play, or step on" : clock.speed < 1000 ? "Choose a faster speed" : "Start again to give up";
  if (!session.bench.busy) return `The glass shows a change only after a whole frame. ${advice}.`;
  const step = job?.step ?? queue[0];
  const behind = queue.length - !job;
  return `Waiting for "${step.title ?? stepText(step)}"${behind ? `, and ${counted(behind, "step")} after it` : ""}. ${advice}.`;
}

/** The setting that keeps the whole glass from following. */
function obstacle() {
  const { host, bench } = session;
  const [sleep, off] = [host.inForce(data.rules.sleep), host.inForce(data.rules.off)];
  if (host.resetLow) return `${data.resetPin.toUpperCase()} is low, which holds the display off`;
  if (host.incrementing) {
    const [bit] = host.incrementing.fields.find(([name]) => INCREMENT_BITS.includes(name));
    return `increment mode is open: any single byte is stored as data, and other instructions are ignored. To end it, send "${host.incrementing.title}" with ${bit} clear`;
  }
  if (host.awaitsSetUp) return 'the chip waits for "set display technique"';
  if (sleep) return `the chip is asleep (${sleep})`;
  if (off) return `the display is off (${off})`;
  if (bench.outputs.driving) return "";
  return data.codes ? 'no "display on/off control" has turned the display on' : "the display is off until every transfer of a set has come";
}

function explanation() {
  if (!session.isSettled) return performance.now() - lastSettled > PATIENCE ? delay() : "";
  lastSettled = performance.now();
  const ignored = session.lastWrite?.step.ignored;
  return [ignored && `the last write was ignored: ${ignored}`, obstacle() || (!ignored && session.check?.())].filter(Boolean).map(sentence).join(" ");
}

let why = "";
addView(
  () => [(why = explanation())],
  () => (byId("why").textContent = why),
);
