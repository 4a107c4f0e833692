// The panel: totals, a card for each van, the search and the log.
const LATE = 300, VERY_LATE = 900; // seconds
const SILENT = 60; // seconds without word from a phone that has been heard
const painted = new Map();

// Only what has changed is painted again, so that a click under way is not lost.
function paint(element, facts, children) {
  const text = JSON.stringify(facts);
  if (painted.get(element) !== text) element.replaceChildren(...children().flat().filter(Boolean));
  painted.set(element, text);
}

function paintList(list, items, key, className, children) {
  const old = new Map([...list.children].map((row) => [row.dataset.key, row]));
  const rows = items.map((item) => {
    const row = old.get(`${key(item)}`) || make("li");
    Object.assign(row, { className: className(item) }).dataset.key = key(item);
    paint(row, item, () => children(item));
    return row;
  });
  old.forEach((row) => rows.includes(row) || (row.remove(), painted.delete(row)));
  rows.forEach((row, index) => list.children[index] === row || list.insertBefore(row, list.children[index] || null));
}

const link = (text, onclick, disabled = false) => make("button", { className: "link", onclick, disabled }, text);
const pill = (tone, text) => span(`pill ${tone}`, text);

function statePill(van) {
  if (van.state === "out") return pill("bad", "out");
  if (van.next === null) return pill("quiet", van.state === "finished" ? "finished" : "no work");
  if (van.state === "waiting" && van.late < LATE) return pill("quiet", "not started");
  return pill(van.late >= VERY_LATE ? "bad" : van.late >= LATE ? "warning" : "", van.lateness);
}

function vanCard(van) {
  const total = van.done + van.missing + van.pending, step = van.state === "out" ? null : stepsOfVan(van.van)[van.next];
  const part = (count, background) => {
    const element = span("");
    Object.assign(element.style, { width: `${(100 * count) / (total || 1)}%`, background });
    return element;
  };
  const chip = span("chip");
  chip.style.background = van.colour;
  const back = van.end && van.state !== "out" && `${van.state === "finished" ? "done" : "back"} ${van.end}${van.plannedEnd && van.plannedEnd !== van.end ? ` (first plan ${van.plannedEnd})` : ""}`;
  const flags = [
    van.changed && van.state !== "out" && pill("quiet", "route changed"),
    van.hasOldPlan && van.state !== "out" && pill("warning", "phone has the old plan"),
    van.silence && van.next !== null && pill("warning", `phone silent for ${van.silence}`),
    van.passedOver > 0 && pill("warning", `${van.passedOver} passed over`),
  ];
  const outOrIn = van.state !== "out" ? link("Take out", () => takeOut(van), van.isBusy) : van.outEvent && link("Bring back", () => tell("undo", { number: van.outEvent }), van.isBusy);
  return [
    make("div", { className: "row" }, make("button", { className: "name", onclick: () => choose(van.van), ariaPressed: van.isChosen }, chip, van.name), statePill(van)),
    make("div", { className: "bar" }, part(van.done, van.colour), part(van.missing, "#a3271b")),
    make("div", { className: "row" }, span("", make("b", { className: "tally" }, `${van.done} of ${total}`), van.missing > 0 && ` · ${van.missing} not found`), span("soft", back)),
    make("div", { className: "row" }, span("soft", step && `Next: ${step.street ? `${step.street}, ${step.time}` : "unload"}`), link("Link", () => showLink(van)), outOrIn),
    make("div", { className: "flags" }, flags),
  ];
}

function logRow(event) {
  const text = event.text.replace(/\S{21,}/g, (id) => `…${routes.ends.get(id) ?? id.slice(-8)}`), undo = link("Undo", () => tell("undo", { number: event.number }));
  return [span("soft", event.time), make("span", { className: event.undone ? "undone" : "", title: event.text }, text), event.canUndo && undo];
}

function showNight() {
  const isBusy = Boolean(night.job?.isRunning);
  document.title = `${night.place}: scootroute dispatcher`;
  byId("place").textContent = byId("place").title = night.place;
  byId("clock").textContent = night.clock;
  const facts = [`From ${night.start}`, night.timezone, night.shift && `shifts of ${night.shift}`, counted(night.replans, "replan"), !night.isWall && "on its own clock"];
  byId("about").textContent = facts.filter(Boolean).join(" · ");
  byId("about").title = night.isWall ? "" : "This hour is not part of the night, so its time runs on from the first tap.";
  byId("notice").textContent = night.notice;
  const totals = [["done", night.done], ["not found", night.missing], ["to go", night.pending], ["in no route", night.unplanned], ...(night.earned === null ? [] : [["earned", night.earned]])];
  paint(byId("totals"), totals, () => totals.map(figure));
  byId("orders").hidden = false;
  document.querySelectorAll(".order").forEach((button) => (button.disabled = isBusy));
  byId("undo-replan").disabled = isBusy || !night.replans;
  byId("reload").hidden = !night.hasFeed;
  const cards = night.vans.map(({ heard, marks, at, late, ...van }) => {
    const silence = heard >= SILENT ? `${Math.floor(heard / 60)} min` : "";
    return { ...van, late: Math.floor(late / LATE) * LATE, silence, isBusy, isChosen: van.van === chosen, plan: night.plan };
  });
  paintList(byId("vans"), cards, (van) => van.van, (van) => `van ${van.isChosen ? "chosen" : ""}`, vanCard);
  paintList(byId("log"), night.events, (event) => event.number, () => "", logRow);
  showVans();
}

function showMatches() {
  const query = byId("search").value.trim().toLowerCase().replace(/^…/, "");
  const matches = query && routes ? routes.scooters.filter((scooter) => scooter.id.toLowerCase().includes(query)) : [];
  matches.sort((one, other) => other.id.toLowerCase().endsWith(query) - one.id.toLowerCase().endsWith(query) || one.id.length - other.id.length);
  showResults(query, matches, whatOf, (scooter) => reveal(scooter, true));
}
