// The glass: dots or a labelled grid in #glass, and a drawing of a panel in #panel.

class GlassView {
  /** `choose` gets the dot that a click or an arrow key picks, and whether it was a click. */
  constructor(choose) {
    Object.assign(this, { choose, svg: byId("glass"), layout: null, dots: [], segments: [] });
    byId("backlight").addEventListener("keydown", (event) => this.move(event));
  }

  dotNamed(name) {
    return this.named.get(name);
  }

  dotAt(row, column) {
    return this.dots.find((dot) => dot.row === row && dot.column === column);
  }

  shape(tag, attributes, text = "") {
    const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
    node.textContent = text;
    return this.svg.appendChild(node);
  }

  build(layout) {
    this.layout = layout;
    this.svg.replaceChildren();
    this.svg.setAttribute("viewBox", `0 0 ${layout.width} ${layout.height}`);
    this.dots = layout.dots.map(([row, column, x, y, width, height, name]) => {
      const node = this.shape("rect", { x, y, width, height, "data-row": row, "data-column": column });
      const dot = { row, column, name, node };
      node.addEventListener("click", () => this.choose(dot, true));
      if (name) this.shape("text", { x: x + width / 2, y: y + height / 2 }, name);
      return dot;
    });
    this.named = new Map(this.dots.map((dot) => [dot.name, dot]));
    for (const [x, y, text] of layout.labels) this.shape("text", { x, y }, text);
  }

  /**
   * The drawing arrives already stripped. A shadow root keeps its ids and styles to itself.
   * Clicks pass through whatever is printed over a segment.
   */
  addPanel(source) {
    const drawing = new DOMParser().parseFromString(source, "image/svg+xml").documentElement;
    const style = `svg { display: block; width: 100%; height: auto; pointer-events: none }
      [data-bit] { cursor: pointer; pointer-events: auto }
      [data-bit]:not(.lit, text, tspan) { opacity: 0.075 !important }
      :is(text, tspan)[data-bit]:not(.lit) { fill-opacity: 0.075 !important; stroke-opacity: 0.075 !important }
      tspan[data-bit].lit { fill-opacity: 1 !important; stroke-opacity: 1 !important }
      [data-bit].slot { fill: #1565b0 !important }
      [data-bit].slot:not(.lit, text, tspan) { opacity: 0.25 !important }
      [data-bit].chosen { stroke: #e8420e; stroke-width: 2.5px; vector-effect: non-scaling-stroke }
      [data-bit].chosen:not(.lit, text, tspan) { opacity: 0.3 !important }
      :is(text, tspan)[data-bit]:is(.slot, .chosen):not(.lit) { fill-opacity: 0.3 !important }`;
    byId("panel").attachShadow({ mode: "open" }).append(drawing, element("style", "", style));
    this.panelSize = [drawing.width.baseVal.value, drawing.height.baseVal.value];
    this.segments = [...drawing.querySelectorAll("[data-bit]")];
    drawing.addEventListener("click", ({ target }) => {
      const dot = this.dotNamed(`D${target.closest("[data-bit]")?.dataset.bit}`);
      if (dot) this.choose(dot, true);
    });
  }

  /** `slot` is the row to mark as selected. Returns the height of what is shown. */
  show(layout, pixels, chosen, { panel = false, slot = null } = {}) {
    if (this.layout !== layout) this.build(layout);
    this.chosen = chosen;
    const mark = (node, dot) => {
      node.classList.toggle("lit", pixels[dot?.row]?.[dot.column] === "1");
      node.classList.toggle("slot", dot?.row === slot);
      node.classList.toggle("chosen", Boolean(dot) && dot.row === chosen.row && dot.column === chosen.column);
    };
    for (const dot of this.dots) mark(dot.node, dot);
    for (const node of this.segments) mark(node, this.dotNamed(`D${node.dataset.bit}`));

    byId("panel").hidden = !panel;
    this.svg.toggleAttribute("hidden", panel);
    const [width, height] = panel ? this.panelSize : [layout.width, layout.height];
    byId("bezel").style.maxWidth = `${width + 24}px`;
    return height;
  }

  move(event) {
    const moves = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
    if (!moves[event.key]) return;
    event.preventDefault();
    const [down, right] = moves[event.key];
    const { row, column } = this.chosen;
    // A second step passes over a pin that serves as a COM line.
    const inGrid = [1, 2].map((n) => this.dotAt(row + n * down, column + n * right)).find(Boolean);
    const dot = byId("panel").hidden ? inGrid : this.nextOnPanel(down + right);
    if (dot) this.choose(dot, false);
  }

  /** A panel need not show every bit, so the keys go through those that it has, by number. */
  nextOnPanel(step) {
    const bit = Number(this.dotAt(this.chosen.row, this.chosen.column)?.name.slice(1) ?? 0);
    const ahead = this.segments.map((node) => Number(node.dataset.bit)).filter((each) => step * (each - bit) > 0);
    return ahead.sort((a, b) => step * (a - b)).map((each) => this.dotNamed(`D${each}`)).find(Boolean);
  }
}

// The glass can stay at the top of the window, and a browser would leave the focus behind it.
document.querySelector("main").addEventListener("focusin", ({ target }) => {
  const covered = byId("stage").getBoundingClientRect().bottom + 8 - target.getBoundingClientRect().top;
  if (covered > 0 && target.matches(":focus-visible") && getComputedStyle(byId("stage")).position === "sticky") scrollBy(0, -covered);
});
