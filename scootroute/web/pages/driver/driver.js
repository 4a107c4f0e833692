// The next stop's card and the list of all steps. `store` keeps the ticks, in the phone or on a server.
const DOUBLE_TAP = 600; // milliseconds, for which buttons rest after a tap
const OUTCOMES = { unloaded: "Unloaded", "not-found": "Not found", withdrawn: "Dropped by the dispatcher" };
for (const [kind, { outcome }] of Object.entries(data.taskEvents)) OUTCOMES[kind] = outcome;
const unfolded = new Map(); // the trips that the driver has opened or closed
let isResting = false, painted = "";

function action(className, text, work) {
  function onclick() {
    if (isResting) return;
    rest(true);
    setTimeout(() => rest(false), DOUBLE_TAP);
    work();
  }
  return make("button", { className: `acts ${className}`, onclick, disabled: isResting }, text);
}

function rest(wanted) {
  isResting = wanted;
  document.querySelectorAll(".acts").forEach((button) => (button.disabled = wanted));
}

function alertDriver(text) {
  byId("alert").replaceChildren(span("", text), make("button", { onclick: () => (byId("alert").hidden = true) }, "OK"));
  byId("alert").hidden = false;
}

const shortName = (item) => (item.end === item.id ? item.id : `…${item.end}`);
const undoButton = (mark) => mark.ids.length > 0 && action("undo", "Undo", () => store.undo(mark.ids));

function itemWords(item) {
  const walk = item.walk < 3 ? "at the van" : `${Math.round(item.walk)} m ${item.way}${item.detour ? ", a long way round" : ""}`;
  if (item.kind === "put-down") return [span("end", `Put down ${item.count} ${item.job}`.trim()), span("", item.name), span("soft", walk)];
  const facts = [item.operator, item.battery === null ? "" : `${Math.round(item.battery)}%`, walk].filter(Boolean).join(" · ");
  return [span("", span("id end", shortName(item)), item.job && span(`job ${item.kind}`, item.job)), span("soft", facts), item.end !== item.id && span("id soft whole", item.id)];
}

function itemRow(step, item, order) {
  const mark = markOf(step, item), by = mark?.van && mark.van !== sheet.van ? ` by van ${mark.van}` : "";
  const choices = mark
    ? [undoButton(mark) || span(""), span(`outcome ${mark.kind}`, OUTCOMES[mark.kind] + by)]
    : [item.id !== undefined && action("no", "Not found", () => store.tap(step, item, false)), action("yes", step.isStop ? "Done" : "Unloaded", () => store.tap(step, item, true))];
  const about = step.isStop ? [span(`badge ${item.kind}`, order + 1), span("what", itemWords(item))] : [span("")];
  const row = make("li", { className: `item ${mark ? "settled" : ""}` }, about, make("div", { className: "actions" }, choices));
  if (badgeColour(item)) row.style.setProperty("--task", badgeColour(item));
  return row;
}

const itemList = (step) => make("ul", {}, step.items.map((item, order) => itemRow(step, item, order)));
const notes = (step) => step.notes.map((note) => make("p", { className: "note" }, note));

function nextCard(step) {
  const where = step.isStop ? `Trip ${step.trip} · stop ${step.order} of ${step.of}` : `End of trip ${step.trip}`;
  const query = new URLSearchParams({ api: 1, travelmode: "driving", destination: `${step.lat},${step.lng}` });
  return [
    make("p", { className: "when" }, span("soft", `${where} · ${roughly(wayTo(step).metres)}`), make("b", {}, step.time)),
    make("h2", {}, step.street),
    ...notes(step),
    itemList(step),
    make("a", { href: `https://www.google.com/maps/dir/?${query}`, target: "_blank", rel: "noreferrer" }, "Lost? Open Google Maps, which picks its own way"),
  ];
}

function tripSection(trip, index, next) {
  const rows = steps.filter((step) => step.trip === index + 1).map((step) => {
    const heading = make("p", {}, make("b", {}, step.isStop ? `${step.order}. ` : "", step.street), span("soft", step.time));
    return make("li", { className: `step ${isFinished(step) ? "finished" : step === next ? "current" : ""}` }, heading, notes(step), itemList(step));
  });
  const isOver = steps.every((step) => step.trip !== index + 1 || isFinished(step));
  const heading = make("summary", { onclick: () => unfolded.set(index, !section.open) }, `Trip ${index + 1} · ${trip.work} · ${km(trip.distance)}`);
  const section = make("details", { open: unfolded.get(index) ?? !isOver }, heading, make("ol", {}, rows));
  return rows.length ? [section] : [];
}

function showLastTap() {
  const [key, mark] = latestMark() || [], item = key && steps[parseInt(key)].items[key.split(".")[1]];
  byId("last").hidden = !mark?.ids.length;
  if (mark?.ids.length) byId("last").replaceChildren(span("", OUTCOMES[mark.kind], " ", item.id !== undefined && span("id", shortName(item))), undoButton(mark));
}

// A `message` takes the place of the next stop. `unlisted` is what the van did that its sheet has no line for.
function refresh(message = "", unlisted = []) {
  // Painting again would swallow a tap that is under way, so it is done only for news.
  const news = JSON.stringify([sheet?.plan, sheet?.number, message, unlisted, [...marks].map(([key, it]) => [key, it.kind, it.ids]).sort(), latestMark()?.[0]]);
  if (news === painted) return;
  painted = news;
  const next = sheet && !message ? nextStep() : undefined;
  byId("next").replaceChildren(...(next ? nextCard(next) : [make("h2", {}, message || "All done")]));
  if (next !== shown?.step && byId("next").getBoundingClientRect().bottom > 0) scrollTo(0, 0);
  showWay(next);
  if (!sheet) return;
  const items = steps.flatMap((step) => step.items.map((item) => ({ amount: step.isStop ? item.count || 1 : 0, mark: markOf(step, item) })));
  const [all, settled] = [items, items.filter((item) => item.mark)].map((list) => sum(list, (item) => item.amount));
  document.title = byId("title").textContent = sheet.title;
  byId("count").textContent = `${settled} of ${counted(all, "scooter")}`;
  Object.assign(byId("progress"), { max: all || 1, value: settled });
  byId("earned").textContent = sheet.earned;
  byId("notice").textContent = sheet.notice;
  showLastTap();
  byId("trips").replaceChildren(...sheet.trips.flatMap((trip, index) => tripSection(trip, index, next)));
  const earlier = unlisted.map((each) => make("li", {}, span("", each.text), undoButton(each)));
  byId("earlier").replaceChildren(...(earlier.length ? [make("h2", {}, "Also recorded"), make("ul", {}, earlier)] : []));
}

store.start();
