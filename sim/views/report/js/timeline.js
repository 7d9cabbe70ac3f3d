// The timeline, and the controls that play and scrub it.

const LANE_HEIGHT = 19;
/** How many pixels the pointer may miss a mark by, or slip during a click. */
const REACH = 4;

/** When each stretch begins and ends in which a track's value passes `test`. */
function stretches({ times, values }, test) {
  const turns = times.filter((_, n) => test(values[n]) !== (n > 0 && test(values[n - 1])));
  const every = (parity) => turns.filter((_, n) => n % 2 === parity);
  return { times: every(0), ends: [...every(1), data.end] };
}

const marks = (items) => ({ items, times: timesOf(items) });
const inReset = (levels) => !(levels & data.reset.mask);
const lanes = [
  { label: "Pictures", colour: "picture", times: data.film.times.slice(1) },
  { label: "Transfers", colour: "accent", ...marks(transfers) },
  { label: "Keys held", colour: "key", ...stretches(data.pressed, Boolean) },
  { label: "Key reads", colour: "key", ...marks(reads) },
  { label: `${data.reset.name} low`, colour: "muted", ...stretches(data.bus, inReset) },
  { label: "Warnings", colour: "warning", ...marks(warnings) },
].filter((lane, index) => index < 2 || lane.times.length);
const timeline = { canvas: byId("timeline"), from: data.start, span: duration, plot: null };
let playing = null;

function drawTimeline() {
  const { canvas, span } = timeline;
  if (state.time < timeline.from || state.time > timeline.from + span) centreTimeline();
  const plot = (timeline.plot = new Plot(canvas, timeline.from, timeline.from + span, 68));
  const pixel = span / (plot.right - plot.left);
  lanes.forEach(({ label, colour, times, ends }, lane) => {
    const top = lane * LANE_HEIGHT + 2;
    plot.text(label, 0, top + 8);
    plot.bar(plot.from, plot.to, top, LANE_HEIGHT - 4, "wash");
    // One mark a pixel at most, so the cost does not grow with the length of the run.
    let next = indexAt(ends ?? times, plot.from - 1e-9) + 1;
    for (; times[next] <= plot.to; next = indexAt(times, times[next] + pixel) + 1) {
      const end = ends?.[indexAt(times, times[next] + pixel)] ?? -Infinity;
      plot.bar(times[next], Math.max(end, times[next] + 1.5 * pixel), top, LANE_HEIGHT - 4, colour);
    }
  });
  for (const [from, to] of faultyGaps(state.event)) {
    if (to >= plot.from && from <= plot.to) plot.bar(from, Math.max(to, from + 6 * pixel), plot.bottom - 4, 4, "warning");
  }
  plot.axis();
  plot.cursor(state.time);

  Object.assign(canvas, { ariaValueMin: data.start, ariaValueMax: data.end, ariaValueNow: state.time });
  byId("mode").textContent = modeAt(state.time)?.label ?? "Not driving: every line is at 0 V";
}

function centreTimeline() {
  timeline.from = clamp(state.time - timeline.span / 2, data.start, data.end - timeline.span);
}

function zoom(factor) {
  timeline.span = clamp(timeline.span / factor, 1e-5, duration);
  centreTimeline();
  update();
}

function stepPicture(direction) {
  const { times } = data.film;
  const index = indexAt(times, state.time) + direction;
  seek(times[Math.max(0, index)] ?? data.end);
}

function togglePlay() {
  cancelAnimationFrame(playing);
  byId("play").textContent = playing ? "Play" : "Pause";
  if (playing) {
    playing = null;
    return;
  }
  if (state.time >= data.end) seek(data.start);
  let last = performance.now();
  playing = requestAnimationFrame(function advance(now) {
    seek(state.time + (Math.max(0, now - last) / 1000) * byId("speed").value);
    last = now;
    if (state.time < data.end) playing = requestAnimationFrame(advance);
    else togglePlay();
  });
}

/** A click within a few pixels of a mark chooses its event. */
function eventNear({ offsetX, offsetY }) {
  const { plot } = timeline;
  const lane = lanes[Math.floor(offsetY / LANE_HEIGHT)];
  if (!lane?.items) return null;
  const index = indexAt(lane.times, plot.timeAt(offsetX));
  const distance = (event) => Math.abs(plot.x(event.time) - offsetX);
  const near = lane.items.slice(Math.max(0, index), index + 2).filter((event) => distance(event) < REACH);
  return near.sort((a, b) => distance(a) - distance(b))[0];
}

function scrub({ offsetX }) {
  const { plot } = timeline;
  seek(clamp(plot.timeAt(offsetX), plot.from, plot.to));
}

timeline.canvas.style.height = `${lanes.length * LANE_HEIGHT + 20}px`;
/** Where the pointer went down, until it has moved far enough to be dragging. */
let pressedAt = null;
timeline.canvas.addEventListener("pointerdown", (event) => {
  pressedAt = event.offsetX;
  timeline.canvas.setPointerCapture(event.pointerId);
  const near = eventNear(event);
  if (!near) return scrub(event);
  byId("dot").classList.remove("first");
  choose(near);
});
timeline.canvas.addEventListener("pointermove", (event) => {
  if (!event.buttons || (pressedAt !== null && Math.abs(event.offsetX - pressedAt) < REACH)) return;
  pressedAt = null;
  scrub(event);
});
// A pinch on a touchpad arrives as a wheel with Ctrl. The wheel alone still scrolls the page.
timeline.canvas.addEventListener("wheel", (event) => {
  if (!event.ctrlKey) return;
  event.preventDefault();
  zoom(2 ** clamp(-event.deltaY / 100, -1, 1));
});

const shortcuts = {
  " ": togglePlay,
  ArrowLeft: () => stepPicture(-1),
  ArrowRight: () => stepPicture(1),
  "+": () => zoom(2),
  "=": () => zoom(2),
  "-": () => zoom(0.5),
};
// These scroll the page, unless the timeline has the focus.
const sliderKeys = {
  Home: () => seek(data.start),
  End: () => seek(data.end),
  PageUp: () => seek(state.time + timeline.span / 10),
  PageDown: () => seek(state.time - timeline.span / 10),
};
document.addEventListener("keydown", (event) => {
  const { key, target } = event;
  const taken = target.matches("input, select") || (key.startsWith("Arrow") && target.matches(".scroller")) || (key === " " && target.matches("button"));
  const action = shortcuts[key] ?? (target === timeline.canvas && sliderKeys[key]);
  if (!action || taken || event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  action();
});

byId("play").addEventListener("click", togglePlay);
byId("previous").addEventListener("click", () => stepPicture(-1));
byId("next").addEventListener("click", () => stepPicture(1));
byId("zoom-in").addEventListener("click", () => zoom(2));
byId("zoom-out").addEventListener("click", () => zoom(0.5));
byId("speed").value = duration > 1 ? "1" : duration > 0.1 ? "0.1" : "0.01";
views.push(drawTimeline);
