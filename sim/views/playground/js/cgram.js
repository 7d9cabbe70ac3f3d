// Drawing a character. Each dot that changes sends the whole pattern again.

function buildCgram({ width, height, standIns }) {
  const form = formNamed("CGRAM_WRITE");
  const code = () => Number(byId("cgram-code").value);
  const pattern = () => session.host.patterns.get(code()) ?? 0n;

  function write(dots) {
    session.check = dots === pattern() ? null : unlessChanged(`no digit shows this part of code ${hex(code())}: "Add to the text" shows the code, and the last two rows need 1/9 and 1/10 duty`);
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
    const text = byId("text").value;
    const fitting = [text, text.trimEnd()].find((each) => characterCodes(each).digits.length < data.digits);
    if (fitting === undefined) return (session.check = () => "the line is full: shorten it under Text, and then add the character");
    byId("text").value = fitting + standIns[code()];
    typeText();
  });
  addView(
    () => [pattern()],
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
