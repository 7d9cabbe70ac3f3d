// The chosen dot: its COM line, its segment line and the voltage between them.

/** Why the dot has no waveforms at this moment, if it has none. */
function missingWaves(mode, column) {
  if (!mode) return "The chip is not driving the glass: no voltage reaches any dot.";
  if (mode.segments[state.column] !== "1") return "This pin is not a segment line now.";
  if (state.row >= mode.duty) return "This COM line is not in use now.";
  return column ? "" : "The drive has just started or changed, and no whole frame has been shown yet.";
}

const DOT_HINT =
  "Click any dot on the glass. Voltages are fractions of the LCD supply, and the dot's own slot is shaded.";
let drawnWaves = [];

function drawDot() {
  const { row } = state;
  const pixels = pixelsAt(state.time);
  const mode = modeAt(state.time);
  const column = mode?.columns[pixels.map((dots) => dots[state.column]).join("")];
  const lit = pixels[row]?.[state.column] === "1";
  const wanted = [mode, column, row, state.column, lit, pixels.length, byId("dot").clientWidth, darkScheme.matches];
  if (wanted.every((item, index) => item === drawnWaves[index])) return;
  drawnWaves = wanted;

  const name = glass.dotAt(row, state.column)?.name;
  byId("dot-name").textContent = `${name ? `${name}: ` : ""}COM${row + 1} × S${state.column + 1}`;
  byId("dot-state").textContent = lit ? "lit" : "dark";
  byId("dot-state").classList.toggle("on", lit);
  const missing = missingWaves(mode, column);
  byId("dot-note").textContent = missing || DOT_HINT;
  byId("waves").hidden = byId("circuit").hidden = Boolean(missing);
  if (missing) return;

  const slot = mode.period / mode.duty;
  for (const kind of ["ideal", "raw", "filtered"]) {
    byId(`rms-${kind}`).textContent = column.rms[kind]?.[row].toFixed(3) ?? "";
    byId(`wave-${kind}`).parentElement.hidden = !column.rms[kind];
  }
  const frame = (kind, style) => {
    const layer = { times: mode.times[kind], com: mode.commons[row][kind], seg: column[kind] };
    drawWaves(byId(`wave-${kind}`), state, 0, mode.period, [{ ...layer, ...style }], [row * slot, (row + 1) * slot]);
  };
  frame("ideal", { colour: "text", steps: true });
  byId("circuit").textContent = mode.circuit;
  if (!column.filtered) return;
  frame("filtered", { colour: "accent" });
  const below = pixels[(row + 1) % mode.duty][state.column];
  const { raw, filtered } = mode.closeUps[pixels[row][state.column] + below];
  drawWaves(byId("wave-raw"), state, filtered.times[0], filtered.times.at(-1), [
    { ...raw, colour: "warning", steps: true, width: 1 },
    { ...filtered, colour: "accent" },
  ], [filtered.times[0], 0]);
}

views.push(drawDot);
