// Waveforms: of a dot, of logic lines, and of a transfer with its bits named.

/** Draw COM, SEG and their difference for each of `layers`, whose levels are in thousandths. */
function drawWaves(canvas, dot, from, to, layers, shade) {
  const plot = new Plot(canvas, from, to, 20);
  const gap = 22;
  const unit = (plot.bottom - 3 * gap - 5) / 4;
  const names = [`COM${dot.row + 1}`, `S${dot.column + 1}`];
  const lines = [
    { name: names[0], zero: gap + unit, level: (com) => com, marks: [1, 0] },
    { name: names[1], zero: 2 * (gap + unit), level: (_, seg) => seg, marks: [1, 0] },
    { name: names.join(" − "), zero: 3 * (gap + unit), level: (c, s) => c - s, marks: [1, 0, -1] },
  ];
  if (shade) plot.bar(...shade, 6, plot.bottom - 6, "wash");
  for (const { name, zero, level, marks } of lines) {
    for (const mark of marks) {
      plot.bar(from, to, zero - mark * unit, 1, "rule");
      plot.text(String(mark).replace("-", "−"), 14, zero - mark * unit, "right");
    }
    for (const { times, com, seg, colour, ...style } of layers) {
      const points = times.map((time, n) => [time, zero - (level(com[n], seg[n]) / 1000) * unit]);
      plot.line(points, colour, style);
    }
    plot.text(name, plot.left + 2, zero - unit - 9, "left", "text");
  }
  plot.axis();
  return plot;
}

/** Each of `lanes` is a name, a track, and the mask of the track's bit. */
function drawLanes(plot, lanes, top = 0) {
  const height = (plot.bottom - top) / lanes.length;
  lanes.forEach(([name, { times, values }, mask], lane) => {
    const first = Math.max(0, indexAt(times, plot.from));
    const shown = values.slice(first, Math.max(first, indexAt(times, plot.to)) + 1);
    const low = top + (lane + 1) * height - 5;
    const points = shown.map((levels, n) => [times[first + n], levels & mask ? low - height + 10 : low]);
    plot.text(name, 0, low - height / 2 + 6);
    points.forEach(([time, y], n) => plot.bar(time, points[n + 1]?.[0] ?? plot.to, y, low - y, "wash"));
    plot.line(points, name.includes("DO") ? "key" : "accent", { steps: true });
  });
}

const WIRES = { CE: 1, CL: 2, DI: 4, DO: 16 };
const ADDRESS_BITS = ["B0", "B1", "B2", "B3", "A0", "A1", "A2", "A3"];
const BIT_WIDTH = 25;

/** The datasheet's name for each bit of a field such as SC, DA or D85-D126. */
function bitNames(name, width) {
  const [, prefix, first] = name.match(/^([A-Z]+)(\d+)-\1\d+$/) ?? [];
  if (prefix) return counting(width).map((n) => `${prefix}${Number(first) + n}`);
  if (name.startsWith("ZERO")) return counting(width).map(() => "0");
  if (width === 1) return [name];
  // The datasheets count dots, digits and lines from 1, and numbers from bit 0.
  const from = /^(CD|AD|DG|KC|PC|DT|OZ|KP)$/.test(name) ? 1 : 0;
  return counting(width).map((n) => (/^[A-Z]{2}$/.test(name) && name !== "DD" ? `${name}${from + n}` : ""));
}

/**
 * One transfer on the four wires. The times of `wires` count from the rise of CE. Each of `fields`
 * is a name, an offset and a width, on the wire `dataWire`. The wires are drawn as far as `now`.
 * The data bits at the offsets `faulty` are marked, as is each of `gaps`: a start and an end.
 */
function drawBus(canvas, wires, fields, dataWire, { now = Infinity, faulty = [], gaps = [] }) {
  const { times, values } = wires;
  const rises = counting(times.length).filter((n) => n && values[n] & ~values[n - 1] & WIRES.CL);
  const address = rises.filter((n) => !(values[n] & WIRES.CE) && times[n] <= 0).slice(-8);
  const body = rises.filter((n) => values[n] & WIRES.CE);
  // A long transfer scrolls sideways, within the largest canvas that browsers allow.
  canvas.style.minWidth = `${Math.min((address.length + body.length + 4) * BIT_WIDTH, 8000)}px`;
  const margin = Math.max((times.at(-1) - times[0]) / 50, 1e-7);
  const plot = new Plot(canvas, times[0], times.at(-1) + margin, 26);
  const top = 52;
  const bitTimes = faulty.filter((bit) => bit < body.length).map((bit) => [times[body[bit] - 1], times[body[bit] + 1] ?? plot.to]);
  const marked = [...bitTimes, ...gaps].filter(([from, to]) => to >= plot.from && from <= plot.to);
  for (const span of marked) plot.bar(...span, 19, plot.bottom - 19, "warning-wash");

  const label = (title, edges, names, wire, colour) => {
    if (!edges.length) return;
    const [first, last] = [edges[0], edges.at(-1)];
    const [from, to] = [times[first - 1], times[last + 1] ?? times[last]];
    plot.bar(from + 2 / plot.scale, to - 2 / plot.scale, 0, 17, colour);
    plot.fittedText(title, (plot.x(from) + plot.x(to)) / 2, 9, plot.x(to) - plot.x(from) - 4, "text");
    edges.forEach((edge, n) => {
      const x = plot.x(times[edge]);
      plot.bar(times[edge], times[edge], top, plot.bottom - top, "rule");
      plot.fittedText(names[n] ?? "", x, 27, BIT_WIDTH - 3);
      if (times[edge] <= now) plot.text(values[edge] & wire ? "1" : "0", x, 42, "center", "text");
    });
  };
  label("address", address, ADDRESS_BITS.slice(8 - address.length), WIRES.DI, "wash");
  const unnamed = new Set(body);
  for (const [name, offset, width] of fields) {
    const edges = body.slice(offset, offset + width);
    edges.forEach((edge) => unnamed.delete(edge));
    label(name.replace(/@.*/, ""), edges, bitNames(name, width), dataWire, "accent-wash");
  }
  for (const edge of unnamed) label("", [edge], fields.length ? ["X"] : [], dataWire, "card");

  drawLanes(plot, Object.entries(WIRES).map(([name, mask]) => [name, wires, mask]).slice(0, wires.hasDo ? 4 : 3), top);
  for (const span of marked) plot.bar(...span, top - 3, 3, "warning");
  if (now < plot.to) plot.bar(now, plot.to, top, plot.bottom - top, "card");
  plot.axis();
  plot.cursor(now);
  if (marked.length) canvas.parentElement.scrollLeft = plot.x(marked[0][0]) - 60;
  return plot;
}
