// Trips as Leaflet lines, and what clicks and keys do.
const renderer = L.canvas({ tolerance: 5, padding: 0.15 });
const tripLines = L.layerGroup().addTo(map);

function drawTrips() {
  const alone = selection.trips.length === 1, weight = alone ? 5 : selection.trips.length > 40 || isNarrow() ? 2.5 : 3.5;
  const add = (trip, points, style) =>
    L.polyline(points, { renderer, color: trip.colour, ...style }).on("click", (event) => clickTrip(event, trip)).addTo(tripLines);
  const ends = (trip) => (trip.stops.length ? [trip.stops[0].pathIndex, trip.stops.at(-1).pathIndex] : [0, 0]);
  tripLines.clearLayers();
  for (const trip of selection.trips) {
    const [first, last] = ends(trip), faint = selection.trips.length > 12;
    const style = { weight: alone ? 3 : faint ? 1.2 : 2, opacity: faint ? 0.4 : 0.85, dashArray: faint ? null : "5 6" };
    add(trip, [trip.path.slice(0, first + 1), trip.path.slice(last)], style);
  }
  for (const trip of selection.trips) {
    const [first, last] = ends(trip), points = trip.path.slice(first, last + 1);
    if (selection.trips.length <= 150) add(trip, points, { weight: weight + 2.5, color: "#fff", opacity: 0.85 });
    add(trip, points, { weight, opacity: trip.done ? 0.45 : 1 });
  }
}

function clickTrip(event, trip) {
  if (!targetAt(event.containerPoint) && selection.key !== trip) {
    L.DomEvent.stopPropagation(event);
    select(trip, [trip]);
  }
}

function select(key, itsTrips, zoom = true) {
  Object.assign(selection, { key, trips: key === null ? trips : itsTrips });
  // Several vans are told apart by colour; within one, its trips are.
  trips.forEach((trip) => (trip.colour = vans.size > 1 && trip.van !== key ? data.vans[trip.van].colour : trip.ownColour));
  map.closePopup();
  showSelectionInPanel();
  drawTrips();
  const bounds = L.latLngBounds(data.depots.map(([, lat, lng]) => [lat, lng]).slice(0, key === null ? undefined : 0));
  selection.trips.forEach((trip) => trip.path.forEach((place) => bounds.extend(place)));
  const margin = isNarrow() ? 14 : 40;
  if (zoom) map.fitBounds(bounds, { paddingTopLeft: [margin, 50], paddingBottomRight: [margin, isNarrow() ? 25 : 75], maxZoom: 17.5, animate: false });
  redrawMarks();
}

function describe(item) {
  if (item.reason) return make("div", {}, make("b", { className: "id" }, item.id), make("div", {}, `Skipped: ${item.reason}`));
  if ("before" in item) return make("div", {}, make("b", {}, item.name), make("div", {}, `${targetFacts(item)} wanted ${item.job}`));
  const stop = item.stop || item, row = (each) => make("li", {}, each.job && make("b", {}, each.job), span("id", each.id), span("soft", scooterFacts(each.battery, each.walk, each.detour)));
  const drop = item.dropped && make("li", {}, make("b", {}, `Put down ${item.dropped} ${item.place.job}`), span("", item.place.name), span("soft", targetFacts(item.place)));
  return make("div", {}, make("b", {}, stop.street), make("div", { className: "soft" }, stopTitle(stop)), make("ul", {}, drop || "", (item.scooters || [item]).map(row)));
}

function openPopup(item) {
  L.popup({ maxHeight: 220, minWidth: 210 }).setLatLng([item.lat, item.lng]).setContent(describe(item)).openOn(map);
}

function reveal(item) {
  if (item.lat === undefined) return;
  const trip = (item.stop || item).trip || null;
  if (selection.key !== trip) select(trip, [trip], false);
  map.setView([item.lat, item.lng], Math.max(map.getZoom(), 17), { animate: false });
  openPopup(item);
}

loadStreets(data.streets);
map.invalidateSize();
map.attributionControl.addAttribution(MAP_CREDIT);
const tileCredit = span("", data.tiles.credit).innerHTML; // Leaflet takes HTML here
const tiles = L.tileLayer(data.tiles.url, { attribution: tileCredit, maxNativeZoom: data.tiles.maxZoom, maxZoom: 20, opacity: 0.75 });
const redrawStreets = canvasLayer("streets", 150, paintStreets);
const redrawMarks = canvasLayer("marks", 450, paintMarks);
data.avoid.forEach((rings) => closedArea(rings, renderer).addTo(map));
data.depots.forEach((depot) => depotMarker(depot).addTo(map));

map.on("click", (event) => targetAt(event.containerPoint) && openPopup(targetAt(event.containerPoint)));
map.on("mousemove", (event) => map.getContainer().classList.toggle("pointing", Boolean(targetAt(event.containerPoint))));
byId("show-all").addEventListener("click", () => select(null));
byId("tiles").addEventListener("change", (event) => {
  if (event.target.checked) tiles.addTo(map);
  else tiles.remove();
  redrawStreets();
  redrawMarks();
});
document.addEventListener("keydown", (event) => {
  if (event.target === byId("search")) return;
  if (event.key === "Escape") select(null);
  if (event.key === "/") {
    event.preventDefault();
    byId("search").focus();
  }
});
fillPanel();
select(null);
