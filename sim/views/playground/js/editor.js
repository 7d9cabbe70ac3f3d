// Running a script, and saving the session as a script.

function runScript({ afresh }) {
  let steps;
  const notes = [];
  byId("script-notes").textContent = "";
  try {
    steps = parseScript(byId("script").value, (note) => notes.push(note));
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    byId("script-problem").textContent = error.message;
    return;
  }
  const all = afresh ? steps : [...session.bench.past, ...session.bench.queue, ...steps];
  const waited = all.reduce((sum, step) => sum + (step.ns ?? 0), 0);
  const tooLong = waited > data.limits.time || all.filter((step) => ["show", "expect"].includes(step.verb)).length >= data.limits.shows;
  byId("script-problem").textContent = tooLong ? "That is more waits or shows than a script may hold." : "";
  if (tooLong) return;
  byId("script-notes").textContent = notes.slice(0, 3).join(" ");
  if (afresh) {
    powerOn();
    byId("text").value = "";
  }
  sendFromOtherTool(steps);
}

/** The user's own scripts that something else has replaced in the editor, the latest last. */
const setAside = [];
const isEdited = () => byId("script").value !== byId("script").defaultValue;

function offerScript(text) {
  if (isEdited()) setAside.push(byId("script").value);
  byId("script").value = byId("script").defaultValue = text;
  byId("restore").hidden = !setAside.length;
}

function restoreScript() {
  if (isEdited()) setAside.unshift(byId("script").value);
  byId("script").value = setAside.pop();
  byId("restore").hidden = !setAside.length;
  byId("script").focus();
}

function save() {
  const heading = `# Made in the playground. Replay it with: ${data.runCommand}\n`;
  const link = element("a", "");
  link.href = URL.createObjectURL(new Blob([heading, session.script], { type: "text/plain" }));
  link.download = `${data.name}.ccb`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

byId("run").addEventListener("click", () => runScript({ afresh: false }));
byId("run-afresh").addEventListener("click", () => runScript({ afresh: true }));
byId("script").addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) runScript({ afresh: false });
});
byId("recall").addEventListener("click", () => offerScript(session.script));
byId("restore").addEventListener("click", restoreScript);
byId("save").addEventListener("click", save);
