// Drawing a character. Each dot that changes sends the whole pattern again.

function buildCgram({ width, height, standIns }) {
  const form = formNamed("CGRAM_WRITE");
  const code = () => Number(byId("cgram-code").value);
  const field = (step, name) => readField(step.value >> BigInt(step.bits - form.bits), fieldOf(form, name));

  /** The pattern that any tool last wrote to the chosen code. */
  function pattern() {
    const written = (step) => step.title === form.title && Number(field(step, "CA")) === code();
    const step = session.bench.queue.findLast(written) ?? session.bench.past.findLast(written);
    return step ? field(step, "CD") : 0n;
  }

  function write(dots) {
    session.send({ ...compose(form, { CA: code(), CD: dots }), comment: `The pattern of code ${hex(code())}` });
  }

  const buttons = counting(width * height).map((dot) => {
    const button = element("button", "");
    button.ariaLabel = `CD${dot + 1}: row ${Math.floor(dot / width) + 1}, column ${(dot % width) + 1}`;
    button.addEventListener("click", () => write(pattern() ^ (1n << BigInt(dot))));
    return button;
  });
  byId("pattern").append(...buttons);
  moveFocusByArrows(byId("pattern"), buttons, width);

  const option = (standIn, value) => Object.assign(element("option", "", `Code ${hex(value)}, typed as ${standIn}`), { value });
  byId("cgram-code").append(...standIns.map(option));
  byId("cgram-clear").addEventListener("click", () => write(0n));
  byId("cgram-use").addEventListener("click", () => {
    write(pattern()); // On a real chip, a pattern that was never written is undefined.
    byId("text").value = [...byId("text").value].slice(0, data.digits - 1).join("") + standIns[code()];
    typeText();
  });
  addView(
    () => [code(), session.host.last(form)],
    () => {
      const dots = pattern();
      buttons.forEach((button, dot) => (button.ariaPressed = Boolean((dots >> BigInt(dot)) & 1n)));
    },
  );
}

/** A grid of buttons is one stop for the Tab key. */
function moveFocusByArrows(container, buttons, width) {
  const take = (chosen) => buttons.forEach((button) => (button.tabIndex = button === chosen ? 0 : -1));
  take(buttons[0]);
  container.addEventListener("focusin", ({ target }) => take(target));
  container.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -width, ArrowDown: width }[event.key];
    if (!step) return;
    event.preventDefault();
    buttons[buttons.indexOf(event.target) + step]?.focus();
  });
}

if (data.cgram) buildCgram(data.cgram);
else byId("choose-cgram").parentElement.hidden = true;
