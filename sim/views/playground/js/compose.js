// An instruction, field by field. Each field starts as the host last sent it, but for those that
// open increment mode.

const chosenForm = () => data.forms[byId("form").value];

/** A box for one bit, or a number in hex. */
function fieldInput(form, field) {
  const [name, , width] = field;
  const usual = INCREMENT_BITS.includes(name) ? 0n : readField(session.host.last(form), field);
  const value = BigInt(fixedValue(form, field) ?? usual);
  const input = Object.assign(element("input", ""), { name, disabled: fixedValue(form, field) !== undefined });
  if (width === 1) return Object.assign(input, { type: "checkbox", checked: value === 1n });
  const digits = Math.ceil(width / 4);
  input.style.width = `${digits + 3}ch`;
  return Object.assign(input, { value: value.toString(16).toUpperCase().padStart(digits, "0"), spellcheck: false });
}

function buildFields() {
  const form = chosenForm();
  const labelled = (field) => {
    const [name, , width] = field;
    const size = element("span", "value", width === 1 ? "1 bit" : `${width} bits, hex`);
    return element("label", "field", element("span", "name", name.replace(/@.*/, "")), fieldInput(form, field), size);
  };
  const focused = byId("fields").querySelector(":focus")?.name;
  byId("fields").replaceChildren(...form.fields.map(labelled));
  if (focused) byId("compose-tool").elements[focused]?.focus({ preventScroll: true });
  composed();
}

/** The step that the fields make, or null if one holds no value that fits. */
function composed() {
  const form = chosenForm();
  const values = {};
  const wrong = [...byId("fields").querySelectorAll("input")].filter((input) => {
    const [, digits] = input.type === "checkbox" ? ["", `${+input.checked}`] : input.value.trim().match(/^(?:0x)?([0-9a-f]+)h?$/i) ?? [];
    values[input.name] = digits && BigInt(`0x${digits}`);
    input.ariaInvalid = !digits || values[input.name] > ones(fieldOf(form, input.name)[2]);
    return input.ariaInvalid === "true";
  });
  const step = wrong.length ? null : { ...compose(form, values), comment: form.title };
  byId("compose-problem").textContent = wrong.map(({ name }) => `${name} takes a number in hex, up to ${hex(ones(fieldOf(form, name)[2]))}.`).join(" ");
  byId("composed").textContent = step ? stepText(step) : "";
  return step;
}

byId("form").append(...data.forms.map((form, index) => Object.assign(element("option", "", form.title), { value: index })));
byId("form").addEventListener("change", buildFields);
byId("fields").addEventListener("input", composed);
byId("compose-tool").addEventListener("submit", (event) => {
  event.preventDefault();
  const step = composed();
  if (!step) return;
  const check = unlessChanged("the glass is as it was: this write changed nothing that it shows now");
  sendFromOtherTool([step]);
  session.check = data.codes ? check : () => missingSegments() || check();
});
addView(() => [session.host.last(chosenForm())], buildFields);
