// Keeps what is under the pointer in its place, while text above it comes and goes.

let pointed = null;
for (const name of ["pointermove", "pointerdown"]) {
  addEventListener(name, ({ target }) => (pointed = target.closest?.("#matrix, #pattern, #bezel, .controls, section")));
}

/** These never shrink, because a page that is at its top cannot scroll back to make up for it. */
const growing = document.querySelectorAll(".steady");
const letShrink = () => growing.forEach((node) => (node.style.minHeight = ""));
addEventListener("resize", letShrink);
resets.push(letShrink);

function steadily(draw) {
  const top = pointed?.getBoundingClientRect().top;
  draw();
  for (const node of growing) node.style.minHeight = `${node.getBoundingClientRect().height}px`;
  const moved = pointed?.getBoundingClientRect().top - top;
  if (moved) scrollBy(0, moved);
}
