// The glass at the chosen time.

/** A chosen dot's waveforms move up under the glass, so that both can be seen at once. */
const glass = new GlassView(({ row, column }) => {
  byId("dot").classList.add("first");
  update({ row, column });
});

function drawGlass() {
  const pixels = pixelsAt(state.time);
  const panel = Boolean(data.panel) && !byId("show-grid").checked;
  const height = glass.show(data.layouts[pixels.length], pixels, state, { panel });
  byId("stage").classList.toggle("compact", height < 240);
  const isBlank = !pixels.some((row) => row.includes("1"));
  const reason = data.reasons[valueAt(data.blank, state.time)];
  byId("reading").textContent = data.texts[valueAt(data.text, state.time)] ?? "";
  byId("blank").replaceChildren(...(isBlank ? withCode(`Blank: ${reason}.`) : []));
}

if (data.panel) {
  glass.addPanel(data.panel);
  byId("grid-choice").hidden = false;
  byId("show-grid").addEventListener("change", () => update());
}
views.push(drawGlass);
