// The box that gives the moment shown, and takes another.

const timeBox = byId("time");
/** While the reader types, the box does not follow the time. */
let typing = false;

/** In seconds, which need no unit. A capture's times can be negative. */
function parseTime(text) {
  const [, sign, size] = text.trim().match(/^([-−]?)(.*)$/);
  const ns = parseQuantity(/[\d.]$/.test(size) ? `${size}s` : size, TIME_UNITS);
  return (sign ? -ns : ns) / 1e9;
}

/** The page gives times to the microsecond, so a typed one means the picture or event that has it. */
function unrounded(time) {
  const near = [data.film.times, timesOf(events)].map((times) => times[indexAt(times, time + 5e-7)]);
  const meant = near.filter((each) => Number(each?.toFixed(6)) === time);
  return meant.length ? Math.max(...meant) : time;
}

function endTyping({ accept }) {
  if (!typing) return;
  typing = false;
  try {
    if (accept && timeBox.value !== timeBox.defaultValue) seek(unrounded(parseTime(timeBox.value)));
    else update();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    update();
    byId("time-problem").textContent = sentence(error.message);
  }
}

for (const name of ["focus", "input"]) timeBox.addEventListener(name, () => (typing = true));
timeBox.addEventListener("blur", () => endTyping({ accept: true }));
timeBox.addEventListener("keydown", ({ key }) => {
  if (key === "Enter" || key === "Escape") endTyping({ accept: key === "Enter" });
});
// A click here chooses a time too, and is the later choice.
for (const id of ["timeline", "events"]) byId(id).addEventListener("pointerdown", () => endTyping({ accept: false }));
views.push(() => {
  if (typing) return;
  timeBox.value = timeBox.defaultValue = state.time.toFixed(6);
  byId("time-problem").textContent = "";
});
