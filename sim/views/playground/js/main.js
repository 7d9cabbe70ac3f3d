// The heading, the scenes, and the loop that runs the chip and draws it.

const TOOLS = ["text", "compose", "cgram", "script"];

function showTool() {
  for (const tool of TOOLS) byId(`${tool}-tool`).hidden = !byId(`choose-${tool}`).checked;
}

function openScene({ again = false } = {}) {
  const asked = location.hash.slice(1);
  const name = Object.hasOwn(data.scenes, asked) ? asked : "start";
  const scene = data.scenes[name];
  for (const link of byId("scenes").children) link.ariaCurrent = link.hash === `#${name}`;
  byId("hint").textContent = `${asked && asked !== name ? `The ${data.part} has no such scene. ` : ""}${scene.hint}`;
  byId(`choose-${scene.tool}`).checked = true;
  showTool();
  bringUp(scene.focus);
  // A script that the user has written stays, unless the scene is about its own.
  if (!isEdited() || (scene.draft && !again)) offerScript(scene.draft ?? (scene.script || scene.setup));

  powerOn();
  session.send(...parseScript(scene.setup));
  assumeText(scene.text);
  session.fastForward();
  session.fastForward();
  session.send(...parseScript(scene.script));
  const { pixels } = session.idealGlass.picture();
  const row = Math.max(0, pixels.findIndex((dots) => dots.includes("1")));
  Object.assign(chosen, { row, column: Math.max(0, pixels[row].indexOf("1")) });
  setSpeed(scene.speed || 0.001);
  setRunning(scene.speed > 0);
}

byId("part").textContent = data.part;
byId("summary").textContent = `${data.summary}. The gateware itself runs in this page.`;
if (data.notice) byId("notes").append(element("li", "", sentence(data.notice)));
for (const [name, { title }] of Object.entries(data.scenes)) {
  byId("scenes").append(Object.assign(element("a", "", title), { href: `#${name}` }));
}
byId("tools").addEventListener("change", showTool);
byId("power").addEventListener("click", () => openScene({ again: true }));
addEventListener("hashchange", openScene);

document.body.classList.remove("loading");
openScene();
(function loop() {
  tick();
  steadily(() => views.forEach((view) => view()));
  requestAnimationFrame(loop);
})();
