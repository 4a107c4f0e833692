// The night is one list of steps: each trip's stops, then unloading. Ticks live in the browser's storage.
const STORAGE_KEY = `scootroute-${data.plan}-van-${data.van}`;
const WAYPOINTS = 3; // all that Google Maps takes in a phone's browser; more would be dropped unseen

let stopCount = 0;
const steps = data.trips.flatMap((trip, index) => {
  const stops = trip.stops.map((stop, order) => ({ ...stop, street: stop.street || "Unnamed street", order: order + 1, number: ++stopCount }));
  const unload = { ...trip.depot, street: `Unload: ${trip.depot.street}`, done: trip.done, scooters: [], after: stopCount };
  trip.steps = [...stops, unload].map((step) => ({ ...step, trip: index + 1, of: stops.length, notes: [] }));
  if (trip.toLoad) trip.steps[0].notes.push(`First load ${trip.toLoad}`);
  return trip.steps;
});
if (data.rest) steps[data.rest[0]]?.notes.push(data.rest[1]);
const dropWords = ([count, , , job]) => `Put down ${count} ${job}`.trim();
const ticked = new Set(steps.filter((step) => step.done));

function restore() {
  try {
    JSON.parse(localStorage.getItem(STORAGE_KEY) || "[]").forEach((index) => steps[index] && ticked.add(steps[index]));
  } catch {
    // Some viewers of local files have no storage; the address keeps the ticks there.
  }
  const [, plan, list] = location.hash.match(/^#(\w+):([\d,]*)$/) || [];
  if (plan === `${data.plan}v${data.van}` && list) list.split(",").forEach((index) => steps[index] && ticked.add(steps[index]));
}

function save() {
  const indices = steps.flatMap((step, index) => (ticked.has(step) ? [index] : []));
  try {
    localStorage.setItem(STORAGE_KEY, JSON.stringify(indices));
  } catch {
    location.replace(`#${data.plan}v${data.van}:${indices}`);
  }
}

function tick(step, isDone) {
  if (isDone) ticked.add(step);
  else ticked.delete(step);
  save();
  refresh();
}

function navigation(route) {
  const places = route.map((step) => `${step.lat},${step.lon}`);
  const query = new URLSearchParams({ api: 1, travelmode: "driving", dir_action: "navigate", destination: places.pop() });
  if (places.length) query.set("waypoints", places.join("|"));
  return { href: `https://www.google.com/maps/dir/?${query}`, target: "_blank", rel: "noopener" };
}

function progressCode() {
  const runs = [];
  for (const { number } of steps.filter((step) => step.number && ticked.has(step))) {
    if (runs.at(-1)?.[1] === number - 1) runs.at(-1)[1] = number;
    else runs.push([number, number]);
  }
  const last = runs.at(-1)?.[1] || 0, lastTrip = steps.find((step) => step.number === last)?.trip;
  const unloaded = steps.some((step) => !step.number && step.trip === lastTrip && ticked.has(step));
  const stops = runs.length > 1 || runs[0]?.[0] > 1 ? runs.map((run) => run.join("-")).join(",") : last;
  return `--done ${data.van}:${stops}${unloaded ? "u" : ""}@${data.plan.slice(0, 4)}`;
}

function nextCard(step) {
  if (!step) return [make("h2", {}, "All done")];
  const where = step.number ? `Trip ${step.trip} · stop ${step.order} of ${step.of}` : `End of trip ${step.trip}`;
  const scooters = step.scooters.map(([id, battery, walk, detour, job]) => make("li", {}, job && make("b", {}, job), span("id", id), span("soft", scooterFacts(battery, walk, detour))));
  if (step.drop) scooters.unshift(make("li", {}, make("b", {}, dropWords(step.drop)), span("", step.drop[1]), span("soft", scooterFacts(null, step.drop[2]))));
  const done = make("button", { id: "done", onclick: () => (tick(step, true), byId("done")?.focus()) }, "Done");
  return [
    make("p", { className: "when" }, span("soft", where), make("b", {}, step.time)),
    ...step.notes.map((note) => make("p", { className: "note" }, note)),
    make("h2", {}, step.street),
    make("div", { className: "actions" }, make("a", navigation([step]), "Navigate"), done),
    make("ul", {}, scooters),
  ];
}

function refresh() {
  // A stop that was passed over stays unticked, for the dispatcher to plan again.
  const next = steps[steps.findLastIndex((step) => ticked.has(step)) + 1] || steps.find((step) => !ticked.has(step));
  const count = (list) => sum([...list], (step) => step.scooters.length + (step.drop?.[0] || 0));
  byId("next").replaceChildren(...nextCard(next));
  byId("count").textContent = `${count(ticked)} of ${counted(count(steps), "scooter")}`;
  Object.assign(byId("progress"), { max: count(steps) || 1, value: count(ticked) });
  byId("code").textContent = progressCode();
  byId("copy").textContent = "Copy";
  steps.forEach((step) => (step.box.checked = ticked.has(step)));
}

function stepRow(step) {
  step.box = make("input", { type: "checkbox", disabled: step.done, onchange: (event) => tick(step, event.target.checked) });
  const name = make("b", {}, step.number ? `${step.order}. ` : "", step.street);
  const jobs = [
    ...step.notes.map((note) => span("note", note)),
    step.drop && span("job", `${dropWords(step.drop)}: ${step.drop[1]}`),
    ...step.scooters.map(([id, , , , job]) => (job ? span("job", `${job}: `, span("id", id)) : span("id", id))),
  ];
  const label = make("label", {}, step.box, name, span("soft", step.time), jobs);
  return make("li", {}, label, make("a", { ...navigation([step]), ariaLabel: `Navigate to ${step.street}` }, "Go"));
}

function tripSection(trip, index) {
  const legs = [];
  for (let first = 0; first < trip.steps.length; first += WAYPOINTS + 1) {
    const route = trip.steps.slice(first, first + WAYPOINTS + 1), names = new Set([route[0], route.at(-1)].map((step) => step.order || "unload"));
    legs.push(make("a", navigation(route), [...names].join("–")));
  }
  const heading = `Trip ${index + 1} · ${trip.work} · ${km(trip.distance)}`;
  const links = make("p", { className: "legs" }, span("soft", "Navigate several:"), legs);
  return make("section", {}, make("h2", {}, heading), make("ol", {}, trip.steps.map(stepRow)), links);
}

byId("title").textContent = data.title;
byId("earned").textContent = data.earned;
byId("notice").textContent = data.notice;
byId("credit").textContent = data.credit;
byId("trips").append(...data.trips.map(tripSection));
byId("copy").addEventListener("click", async () => {
  getSelection().selectAllChildren(byId("code"));
  const copied = await navigator.clipboard?.writeText(progressCode()).then(() => true, () => false);
  byId("copy").textContent = copied ? "Copied" : "Selected";
});
restore();
refresh();
