// Arrows, stops and scooters, on one canvas above the trips. `targets` is what a click can hit.
let targets = [];
const ROOM_FOR_A_BADGE = 2800; // square pixels of the map; with less, numbers would bury the routes
const isNarrow = () => map.getSize().x < 600;

function paintMarks(context, view) {
  const claim = occupancy(4), stops = selection.trips.flatMap((trip) => trip.stops).filter((stop) => view.sees(stop));
  const alone = selection.trips.length === 1, size = map.getSize();
  const roomy = alone || stops.length <= Math.min(260, (size.x * size.y) / ROOM_FOR_A_BADGE / (isNarrow() ? 2 : 1));
  targets = [];
  const target = (x, y, item) => targets.push({ x: x - view.pad.x, y: y - view.pad.y, item });
  if (selection.key === null) paintSkipped(context, view, target);
  if (roomy) selection.trips.forEach((trip) => paintTripArrows(context, view, trip, alone));
  if (alone || view.zoom >= (isNarrow() && !roomy ? 16.5 : 15.5)) paintScooters(context, view, stops, target);
  for (const [, lat, lng] of data.depots) claim(view.x(point(lat, lng)), view.y(point(lat, lng)) - 18, 30, 12);
  const places = placeTargets(context, view, claim);
  const badges = roomy ? stops.map((stop) => placeBadge(view, stop, claim, alone || view.zoom >= 16 ? 6 : 1)) : [];
  stops.forEach((stop, index) => {
    if (badges[index]) line(context, [[view.x(stop), view.y(stop)], badges[index]], stop.trip.colour, 1.3);
    disc(context, view.x(stop), view.y(stop), stops.length > 2000 || (isNarrow() && !roomy) ? 2 : 3, stop.trip.colour, 1);
    target(view.x(stop), view.y(stop), stop);
  });
  paintStreetNames(context, view, claim);
  paintTargets(context, places, target);
  context.font = `700 11px ${FONT}`;
  badges.forEach((badge, index) => {
    if (!badge) return;
    disc(context, ...badge, 9.5, stops[index].done ? "#8993a0" : stops[index].trip.colour, 1.8);
    context.fillStyle = "#fff";
    context.fillText(stops[index].number, badge[0], badge[1] + 0.5);
    target(...badge, stops[index]);
  });
}

function paintTripArrows(context, view, trip, wholeWay) {
  if (!trip.stops.length) return;
  const path = wholeWay ? trip.path : trip.path.slice(trip.stops[0].pathIndex, trip.stops.at(-1).pathIndex + 1);
  paintArrows(context, view, path, trip.colour, wholeWay ? 9 : 0, isNarrow() && !wholeWay ? 220 : 95);
}

function paintScooters(context, view, stops, target) {
  for (const scooter of stops.flatMap((stop) => stop.scooters)) {
    const x = view.x(scooter), y = view.y(scooter);
    context.setLineDash([1, 3]);
    paintPath(context, view, [scooter, ...scooter.bends, scooter.stop], scooter.detour ? "#a3271b" : "#1b2430", 1.4);
    context.setLineDash([]);
    diamond(context, x, y, 4.5, scooter.task.colour || "#1b2430");
    target(x, y, scooter);
  }
}

function paintSkipped(context, view, target) {
  for (const group of skippedGroups.filter((each) => each.shown)) {
    if (isNarrow() && view.zoom < 15 && !group.isListed) continue;
    const arm = view.zoom < 15 && group.scooters.length > 100 ? 1.6 : 3.2;
    context.beginPath();
    for (const scooter of group.scooters.filter((each) => view.sees(each))) {
      const x = view.x(scooter), y = view.y(scooter);
      for (const side of [-arm, arm]) {
        context.moveTo(x - arm, y - side);
        context.lineTo(x + arm, y + side);
      }
      target(x, y, scooter);
    }
    Object.assign(context, { strokeStyle: group.filtered ? "#7d8794" : "#a3271b99", lineWidth: arm / 2 + 0.2 });
    context.stroke();
  }
}

const targetAt = (place) => nearestHit(targets, place);
