// The vans' routes, with what is driven in grey. `routes` changes with the plan, and `night` with every tap.
const MARK_WORDS = { d: "done", n: "not found", w: "dropped" };
const fixtures = L.layerGroup().addTo(map), vanMarkers = new Map();
let routes = null, night = null, chosen = null, hits = [];

function useRoutes(found) {
  const stepsOf = (van, rows) => {
    let count = 0;
    return rows.map(([packed, street, time, items]) => {
      const leg = unpackPoints(packed), step = { ...leg.at(-1), van, leg, street, time, first: count, size: items.length };
      step.scooters = items.flatMap((item, order) => (item ? [{ ...point(item[2], item[3]), id: item[0], end: item[1], step, index: count + order }] : []));
      count += items.length;
      return step;
    });
  };
  const isFirst = routes === null, vans = new Map(Object.entries(found.vans).map(([van, rows]) => [+van, stepsOf(+van, rows)]));
  const left = found.left.map(([id, end, lat, lng, reason, waits]) => ({ ...point(lat, lng), id, end, reason, waits }));
  const scooters = [...vans.values()].flat().flatMap((step) => step.scooters).concat(left), ends = new Map(scooters.filter((each) => each.end !== each.id).map((each) => [each.id, each.end]));
  routes = { number: found.number, streets: found.streets, depots: found.depots, vans, left, scooters, ends };
  fixtures.clearLayers();
  [...found.depots.map(depotMarker), ...found.avoid.map((rings) => closedArea(rings))].forEach((layer) => layer.addTo(fixtures));
  map.closePopup();
  if (isFirst) fitRoutes();
}

const stepsOfVan = (van) => routes.vans.get(van) || [];
const letterOf = (scooter) => night.vans[scooter.step.van - 1].marks[scooter.index];
const isOpen = (step) => night.vans[step.van - 1].marks.slice(step.first, step.first + step.size).includes("o");

function fitRoutes() {
  const bounds = L.latLngBounds(routes.depots.map(([, lat, lng]) => [lat, lng]));
  for (const van of chosen ? [chosen] : routes.vans.keys()) stepsOfVan(van).forEach((step) => step.leg.forEach((place) => bounds.extend(place)));
  const margin = map.getSize().x < 600 ? 18 : 50;
  map.fitBounds(bounds, { padding: [margin, margin], maxZoom: 17.5, animate: false });
}

const redrawMarks = canvasLayer("marks", 450, (context, view) => {
  if (!routes || night?.plan !== routes.number) return;
  const vans = night.vans.filter((van) => !chosen || van.van === chosen), isSmall = map.getSize().x < 600 && view.zoom < 15.5;
  const split = (van) => [stepsOfVan(van.van).slice(0, van.next ?? undefined), van.next === null ? [] : stepsOfVan(van.van).slice(van.next)];
  const hit = (item) => hits.push({ x: view.x(item) - view.pad.x, y: view.y(item) - view.pad.y, item });
  hits = [];
  for (const scooter of chosen ? [] : routes.left.filter((each) => view.sees(each))) {
    if (scooter.waits && !isSmall) disc(context, view.x(scooter), view.y(scooter), view.zoom < 15 ? 1.8 : 3, "#8993a0", 0.4);
    else if (scooter.reason.startsWith("not found")) cross(context, view.x(scooter), view.y(scooter), 3.5, "#a3271b");
    hit(scooter);
  }
  for (const van of vans) split(van)[0].forEach((step) => paintPath(context, view, step.leg, "#9aa5b1", isSmall ? 1.2 : 2));
  for (const van of vans) paintAhead(context, view, van, split(van)[1], isSmall);
  for (const van of vans) stepsOfVan(van.van).filter((step) => step.street && view.sees(step)).forEach((step) => paintStop(context, view, van, step, isSmall, hit));
  paintStreetNames(context, view, occupancy(4));
});

// The trip in hand is bold, and later ones are thin.
function paintAhead(context, view, van, ahead, isSmall) {
  const inHand = ahead.slice(0, ahead.findIndex((step) => !step.street) + 1), width = isSmall ? 3 : 4;
  ahead.slice(inHand.length).forEach((step) => paintPath(context, view, step.leg, van.colour + (step.street ? "b0" : "60"), width / 2));
  const path = inHand.flatMap((step) => step.leg);
  paintPath(context, view, path, "#ffffffd0", width + 2.5);
  paintPath(context, view, path, van.colour, width);
  if (!isSmall && (chosen || night.vans.length <= 12)) paintArrows(context, view, path, van.colour, 0, 140);
}

function paintStop(context, view, van, step, isSmall, hit) {
  disc(context, view.x(step), view.y(step), isSmall ? 2 : isOpen(step) ? 3.5 : 2.5, isOpen(step) ? van.colour : "#8993a0", isSmall ? 0.5 : 1);
  hit(step);
  for (const scooter of step.scooters) {
    if (letterOf(scooter) === "n") cross(context, view.x(scooter), view.y(scooter), 3.5, "#a3271b");
    else if (letterOf(scooter) === "o" && view.zoom >= 16) diamond(context, view.x(scooter), view.y(scooter), 4, "#1b2430");
  }
}

function showVans() {
  for (const van of night.vans) {
    if (!vanMarkers.has(van.van)) {
      const badge = span("", van.van), icon = L.divIcon({ className: "van-marker", html: badge, iconSize: [0, 0] });
      vanMarkers.set(van.van, { badge, marker: L.marker([0, 0], { icon, keyboard: false }).on("click", () => choose(van.van)) });
    }
    vanMarkers.get(van.van).badge.style.background = van.state === "out" ? "#8993a0" : van.colour;
  }
  vanMarkers.forEach(({ marker }, van) => (night.vans[van - 1]?.at ? marker.setLatLng(night.vans[van - 1].at).addTo(map) : marker.remove()));
  redrawMarks();
}

function choose(van) {
  chosen = chosen === van ? null : van;
  fitRoutes();
  showNight();
}

const whatOf = (scooter) => (scooter.step ? `Van ${scooter.step.van} · ${MARK_WORDS[letterOf(scooter)] || scooter.step.time}` : scooter.reason);

function reveal(item, zooms) {
  const row = (scooter) => {
    const isWaiting = scooter.step ? letterOf(scooter) === "o" : scooter.waits, onclick = () => (map.closePopup(), tell("withdraw", { id: scooter.id }));
    return make("li", {}, span("id", scooter.id), span("soft", whatOf(scooter)), isWaiting && make("button", { className: "link", onclick }, "Drop this scooter"));
  };
  const content = make("div", {}, make("b", {}, (item.step || item).street || "In no route"), make("ul", {}, (item.scooters || [item]).map(row)));
  if (zooms) map.setView([item.lat, item.lng], Math.max(map.getZoom(), 17), { animate: false });
  L.popup({ maxHeight: 240, minWidth: 220 }).setLatLng([item.lat, item.lng]).setContent(content).openOn(map);
}

map.on("click", (event) => nearestHit(hits, event.containerPoint) && reveal(nearestHit(hits, event.containerPoint)));
map.on("mousemove", (event) => map.getContainer().classList.toggle("pointing", Boolean(nearestHit(hits, event.containerPoint))));
