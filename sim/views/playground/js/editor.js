// Running a script, and saving the session as a script.

function runScript({ afresh }) {
  let steps;
  try {
    steps = parseScript(byId("script").value);
  } catch (error) {
    if (!(error instanceof ScriptError)) throw error;
    byId("script-problem").textContent = error.message;
    return;
  }
  const all = afresh ? steps : [...session.bench.past, ...session.bench.queue, ...steps];
  const waited = all.reduce((sum, step) => sum + (step.ns ?? 0), 0);
  const tooLong = waited > data.limits.time || all.filter((step) => ["show", "expect"].includes(step.verb)).length >= data.limits.shows;
  byId("script-problem").textContent = tooLong ? "That is more waits or shows than a script may hold." : "";
  if (tooLong) return;
  if (afresh) {
    powerOn();
    byId("text").value = "";
  }
  sendFromOtherTool(steps);
}

function save() {
  const heading = `# Made in the playground. Replay it with: lc758xx run --part ${data.name} FILE\n`;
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
byId("recall").addEventListener("click", () => (byId("script").value = session.script));
byId("save").addEventListener("click", save);
