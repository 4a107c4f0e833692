// The panel: totals, search, timeline, and the lists of trips and skipped scooters.
const MOST_LISTED = 200;
const pressable = new Map();

function fillPanel() {
  document.title = `${data.place}: scootroute plan`;
  byId("place").textContent = byId("place").title = data.place;
  byId("method").textContent = `${counted(trips.length, "trip")}${isMixed ? "" : ` of up to ${data.k}`}${data.vehicle === "van" ? "" : ` by ${data.vehicle}`} · ${data.method}${data.day && ` · ${data.day}`}`;
  byId("notice").textContent = data.notice;
  byId("proof").textContent = data.proof;
  const end = trips.reduce((latest, trip) => Math.max(latest, trip.end), 0);
  byId("work").append(...(isMixed ? Object.entries(data.counts).map(figure) : []));
  byId("earned").textContent = data.earned;
  const totals = [
    ...(isMixed ? [] : [["scooters", collected.length]]),
    ["distance", km(data.distance)],
    [end < 86400 ? `until ${clockTime(end)}` : "time", hours(end)],
    [vans.size === 1 ? "van" : "vans", vans.size],
  ];
  byId("totals").append(...totals.map(figure));
  fillTimeline(Math.max(end, data.shift || 1));
  vans.forEach((itsTrips, van) => byId("vans").append(vanButton(van, itsTrips), make("ol", {}, itsTrips.map(tripItem))));
  if (wanted.length) byId("targets").append(...targetList());
  document.querySelector(".key-scooter").parentNode.after(...Object.values(data.tasks).filter((task) => task.colour).map(legendEntry));
  document.querySelector(".key-target").parentNode.hidden = !wanted.length;
  if (skippedGroups.length) byId("skipped").append(make("h2", {}, "Skipped"), ...skippedGroups.map(skippedList));
  listenToSearch(showMatches);
}

function legendEntry({ verb, colour }) {
  const key = make("i", { className: "key-scooter" });
  key.style.background = colour;
  return make("li", {}, key, verb);
}

function toggle(key, itsTrips, className, ...children) {
  const button = make("button", { className, onclick: () => select(selection.key === key ? null : key, itsTrips) }, ...children);
  pressable.set(key, button);
  return button;
}

function vanButton(van, itsTrips) {
  const { name, work } = data.vans[van], length = hours(itsTrips.at(-1).end - itsTrips[0].departure);
  const facts = [...(isMixed ? [] : [work]), km(sum(itsTrips, (trip) => trip.distance)), length];
  return toggle(van, itsTrips, "van", make("b", {}, name), span("soft", facts.join(" · ")));
}

function tripItem(trip) {
  const chip = (trip.chip = span("chip", trip.number));
  const times = span(trip.done ? "done" : "", `${clockTime(trip.departure)}–${clockTime(trip.end)}`);
  const button = toggle(trip, [trip], "trip", chip, times, span("soft", isMixed ? trip.work.replace(/(?<!,) /g, "\u00a0") : `${trip.work} · ${km(trip.distance)}`));
  button.title = `Van ${trip.van}, trip ${trip.number}`;
  return make("li", {}, button);
}

function stopList(trip) {
  const rows = trip.stops.map((stop) => {
    const cells = [make("b", {}, stop.number), span("soft", clockTime(stop.arrival)), span(stop.done ? "done" : "", stop.street)];
    return make("li", {}, make("button", { onclick: () => reveal(stop) }, cells, span("soft", stopWork(stop))));
  });
  const atDepot = (text) => make("li", { className: "unload soft" }, span(""), span(""), text);
  return make("ol", { className: "stops" }, trip.toLoad && atDepot(`Load ${trip.toLoad}`), rows, atDepot(`Unload: ${trip.to}`));
}

function stopWork(stop) {
  const counts = new Map();
  for (const { task } of stop.scooters) counts.set(task.verb, (counts.get(task.verb) || 0) + 1);
  const parts = [...counts, ["drop", stop.dropped]].filter((part) => part[1]);
  return isMixed ? parts.map((part) => part.join(" ")).join(", ") : `×${stop.scooters.length}`;
}

function fillTimeline(length) {
  const percent = (seconds) => `${(100 * seconds) / length}%`;
  vans.forEach((itsTrips, van) => {
    const bars = itsTrips.map((trip) => {
      const title = `Van ${van}, trip ${trip.number}: ${clockTime(trip.departure)}–${clockTime(trip.end)}`;
      // The list below offers the same choices to the keyboard.
      const properties = { className: "bar", title, ariaLabel: title, tabIndex: -1, onclick: () => select(trip, [trip]) };
      trip.bar = make("button", properties, trip.duration > length / 18 && trip.number);
      Object.assign(trip.bar.style, { left: percent(trip.departure), width: percent(trip.duration) });
      if (trip.duration < length / 80) trip.bar.style.border = 0; // the gap would be wider than the bar
      return trip.bar;
    });
    if (data.vans[van].rest) {
      const [start, seconds] = data.vans[van].rest;
      bars.push(make("i", { className: "rest", title: `Break at ${clockTime(start)}` }));
      Object.assign(bars.at(-1).style, { left: percent(start), width: percent(seconds) });
    }
    byId("timeline").append(span("soft", `Van ${van}`), make("div", { className: "lane" }, bars));
  });
  const axis = make("div", { className: "axis" }), step = length < 9000 ? 1800 : 3600 * Math.ceil(length / 3600 / 6);
  for (let tick = 0; tick < 0.88 * length; tick += step) {
    axis.appendChild(span("", length > 86400 ? `${tick / 3600} h` : clockTime(tick))).style.left = percent(tick);
  }
  byId("timeline").append(span(""), axis);
}

function skippedList(group) {
  const list = make("ul"), more = make("button", { className: "soft", onclick: listMore }, "Show more");
  function listMore() {
    const next = group.scooters.slice(list.children.length, list.children.length + MOST_LISTED);
    list.append(...next.map((scooter) => make("li", {}, make("button", { className: "id", onclick: () => reveal(scooter) }, scooter.id))));
    more.hidden = list.children.length === group.scooters.length;
  }
  const details = make("details", {}, make("summary", {}, make("b", {}, group.scooters.length.toLocaleString("en")), ` ${group.reason}`), list, more);
  details.addEventListener("toggle", () => {
    if (!list.children.length) listMore();
    Object.assign(group, { isListed: details.open, shown: details.open || !group.filtered });
    redrawMarks();
  });
  return details;
}

function showMatches() {
  const query = byId("search").value.trim().toLowerCase(), everyone = collected.concat(...skippedGroups.map((group) => group.scooters));
  const matches = query ? everyone.filter((scooter) => scooter.id.toLowerCase().includes(query)) : [];
  matches.sort((one, other) => one.id.length - other.id.length);
  showResults(query, matches, (scooter) => (scooter.stop ? stopTitle(scooter.stop) : `Skipped: ${scooter.reason}`), reveal);
}

function stopTitle(stop) {
  return `Van ${stop.trip.van} · trip ${stop.trip.number} · stop ${stop.number} · ${clockTime(stop.arrival)}`;
}

function showSelectionInPanel() {
  const chosen = new Set(selection.trips), button = pressable.get(selection.key);
  pressable.forEach((each) => each.setAttribute("aria-pressed", each === button));
  for (const trip of trips) {
    trip.bar.classList.toggle("dimmed", !chosen.has(trip));
    trip.bar.style.background = trip.chip.style.background = trip.colour;
  }
  document.querySelector(".stops")?.remove();
  if (selection.key?.stops) button.after(stopList(selection.key));
  button?.scrollIntoView({ block: "nearest" });
  byId("show-all").hidden = selection.key === null;
}
