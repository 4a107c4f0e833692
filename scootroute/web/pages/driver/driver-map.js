// The way to the next stop: on the map with its scooters and their walks, and as a list of turns.
const ROUTE = "#0a63a8";
const badgeColour = (item) => data.taskEvents[item.kind]?.badge;
const OFF_THE_ROUTE = 60; // metres
const ARROWS = {
  straight: "M12 21V4M6.5 9.5L12 4l5.5 5.5",
  right: "M6 21v-8a4 4 0 0 1 4-4h10M15.5 4.5L20 9l-4.5 4.5",
  "bear-right": "M8 21v-7l9-9M10.5 4.5h7v7",
  "sharp-right": "M7 21V5l11 11M18.5 9.5v7h-7",
  round: "M17 21V9a5 5 0 0 0-10 0v8M3 13.5l4 4.5l4-4.5",
  roundabout: "M12 20a8 8 0 1 0-7.5-10.7M3.5 4.5l1 4.8l4.8-1M12 12h.01",
  arrive: "M7 21V4h11l-3 4l3 4H7",
};
let shown = null, framing = "route", here = null;

const redrawMarks = canvasLayer("marks", 450, (context, view) => {
  if (!shown) return;
  const { step, way } = shown, claim = occupancy(4), after = steps[step.index + 1];
  if (after) paintPath(context, view, after.leg, "#8fa3b8", 3);
  paintPath(context, view, way.points, "#fff", 10);
  paintPath(context, view, way.points, ROUTE, 6);
  paintArrows(context, view, way.points, ROUTE, 11, 80);
  disc(context, view.x(way.points[0]), view.y(way.points[0]), 5, "#5a6675", 2);
  const items = step.isStop ? step.items : [];
  context.setLineDash([1, 5]);
  items.forEach((item) => paintPath(context, view, [item, ...item.bends, step], item.detour ? "#a3271b" : "#1b2430", 2.5));
  context.setLineDash([]);
  claim(view.x(step), view.y(step), 9, 9);
  items.forEach((item, order) => paintItem(context, view, claim, item, order + 1, Boolean(markOf(step, item))));
  disc(context, view.x(step), view.y(step), 11, ROUTE, 2.5);
  label(context, step.isStop ? "P" : "D", view.x(step), view.y(step), "#fff");
  paintStreetNames(context, view, claim);
  if (here) disc(context, view.x(here), view.y(here), 8, "#0b7a56", 3);
});

function label(context, text, x, y, fillStyle) {
  Object.assign(context, { font: `700 13px ${FONT}`, fillStyle }).fillText(text, x, y + 0.5);
}

function paintItem(context, view, claim, item, number, isSettled) {
  const at = [view.x(item), view.y(item)], badge = placeBadge(view, item, claim, 6) || at;
  line(context, [at, badge], "#1b2430", 1.3);
  diamond(context, ...at, 4, "#1b2430");
  disc(context, ...badge, 10, isSettled ? "#aab3be" : badgeColour(item) || "#1b2430", 2);
  label(context, number, ...badge, badgeColour(item) && !isSettled ? "#1b2430" : "#fff");
}

function frame(wanted) {
  framing = wanted;
  for (const name of ["route", "walk"]) byId(`show-${name}`).setAttribute("aria-pressed", name === framing);
  byId("locate").setAttribute("aria-pressed", framing === "here");
  if (!shown) return;
  const { step, way } = shown, onFoot = step.isStop ? step.items.flatMap((item) => [item, ...item.bends]) : [];
  const places = framing === "here" && here ? [here] : [step, ...onFoot, ...(framing === "walk" ? [] : way.points)];
  const fit = { paddingTopLeft: [28, 58], paddingBottomRight: [28, 30], maxZoom: framing === "walk" ? 18.5 : 17.5, animate: false };
  map.fitBounds(L.latLngBounds(places.map((place) => [place.lat, place.lng])), fit);
}

function metresAlong(points) {
  return sum(points.slice(1).map((place, index) => map.distance(place, points[index])), (metres) => metres);
}

const roughly = (metres) => (metres < 950 ? `${Math.max(10, Math.round(metres / 10) * 10)} m` : km(metres));

function turnWords({ kind, street, exit }) {
  const side = kind.split("-").at(-1), onto = street && ` onto ${street}`;
  const fixed = { start: `Go along ${street || "the street"}`, round: `Turn round${street && ` on ${street}`}`, straight: `Continue${onto}` };
  if (kind === "roundabout") return `Roundabout, exit ${exit}${onto}`;
  return fixed[kind] || `${{ keep: "Keep", bear: "Bear", sharp: "Sharp" }[kind.split("-")[0]] || "Turn"} ${side}${onto}`;
}

function turnIcon(kind) {
  const [icon, path] = ["svg", "path"].map((tag) => document.createElementNS("http://www.w3.org/2000/svg", tag));
  path.setAttribute("d", ARROWS[kind.replace("left", "right").replace("keep", "bear")] || ARROWS.straight);
  icon.setAttribute("viewBox", "0 0 24 24");
  icon.style.scale = kind.endsWith("left") ? "-1 1" : "";
  icon.append(path);
  return icon;
}

function showTurns() {
  const { step, way } = shown, last = way.points.length - 1;
  const turns = [...way.turns, { index: last, kind: "arrive" }], words = (turn) => (turn.kind === "arrive" ? (step.isStop ? `Park: ${step.street}` : step.street) : turnWords(turn));
  const apart = here && way.points.map((place) => map.distance(place, here)), nearest = apart && Math.min(...apart);
  const passed = apart && nearest <= OFF_THE_ROUTE ? apart.indexOf(nearest) : 0;
  const coming = turns.filter((turn) => turn.index >= passed), first = coming.find((turn) => turn.kind !== "start");
  const after = (from, turn) => (turn.index > from ? `in ${roughly(metresAlong(way.points.slice(from, turn.index + 1)))}` : "");
  const more = coming.length > 1 ? `${coming.length} steps ▾` : "";
  byId("next-turn").replaceChildren(turnIcon(first.kind), span("", words(first), " ", make("small", {}, after(passed, first))), make("small", {}, more));
  byId("turn-list").replaceChildren(...coming.map((turn, order) => {
    const onclick = () => map.setView(way.points[turn.index], 17.5, { animate: false });
    const cells = [turnIcon(turn.kind), span("", words(turn)), make("small", { className: "soft" }, after(coming[order - 1]?.index ?? passed, turn))];
    return make("li", {}, make("button", { onclick }, cells));
  }));
}

function showWay(step) {
  const isNew = step !== shown?.step;
  shown = step ? { step, way: wayTo(step) } : null;
  byId("view").hidden = !step;
  if (!step) return;
  byId("show-walk").hidden = !step.isStop;
  map.invalidateSize();
  if (isNew) frame(framing === "here" ? "here" : "route");
  showTurns();
  redrawMarks();
}

function locate() {
  const moved = ({ coords }) => {
    here = point(coords.latitude, coords.longitude);
    if (framing === "here") frame("here");
    if (shown) showWay(shown.step);
  };
  locate.watch ??= navigator.geolocation.watchPosition(moved, () => (byId("locate").textContent = "No position"), { enableHighAccuracy: true });
  frame("here");
}

byId("show-route").onclick = () => frame("route");
byId("show-walk").onclick = () => frame("walk");
Object.assign(byId("locate"), { onclick: locate, hidden: !(isSecureContext && navigator.geolocation) });
