// The chosen transfer on the bus's wires.

let wired = [];

function drawWires() {
  const { event } = state;
  const transfer = transferOf(event);
  const wanted = [event, byId("details").clientWidth, darkScheme.matches];
  if (wanted.every((item, index) => item === wired[index])) return;
  wired = wanted;
  const trace = data.wires[transfer?.wires];
  byId("wires").hidden = transfer?.wires === undefined;
  byId("bus").hidden = !trace;
  byId("wires-note").textContent = "This transfer's edges were not kept: the report holds only the first part of a long run.";
  if (!trace) return;
  const [first, gaps, values] = trace;
  let time = first;
  const times = [first, ...gaps.map((gap) => (time += gap))].map((ns) => ns / 1e9);
  const wire = transfer.kind === "read" ? WIRES.DO : WIRES.DI;
  const gapsAtFault = faultyGaps(event).map((gap) => gap.map((each) => each - transfer.start));
  const marks = { faulty: faultyBits(event), gaps: gapsAtFault };
  drawBus(byId("bus"), { times, values, hasDo: Boolean(data.keys) }, data.fields[transfer.fields], wire, marks);
  byId("wires-note").textContent =
    `Transfer ${transfer.number}. Each bit is read as CL rises, and time counts from the rise of CE.`;
}

views.push(drawWires);
