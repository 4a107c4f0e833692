// Arrows, stops and scooters, on one canvas above the trips. `targets` is what a click can hit.
let targets = [];

function paintMarks(context, view) {
  const claim = occupancy(4), stops = selection.trips.flatMap((trip) => trip.stops).filter((stop) => view.sees(stop));
  const alone = selection.trips.length === 1, roomy = alone || stops.length <= 260;
  targets = [];
  const target = (x, y, item) => targets.push({ x: x - view.pad.x, y: y - view.pad.y, item });
  if (selection.key === null) paintSkipped(context, view, target);
  if (roomy) selection.trips.forEach((trip) => paintArrows(context, view, trip, alone));
  if (view.zoom >= 15.5 || alone) paintScooters(context, view, stops, target);
  for (const [, lat, lng] of data.depots) claim(view.x(point(lat, lng)), view.y(point(lat, lng)) - 18, 30, 12);
  const places = placeTargets(context, view, claim);
  const badges = roomy ? stops.map((stop) => placeBadge(view, stop, claim, alone || view.zoom >= 16 ? 6 : 1)) : [];
  stops.forEach((stop, index) => {
    if (badges[index]) line(context, [[view.x(stop), view.y(stop)], badges[index]], stop.trip.colour, 1.3);
    disc(context, view.x(stop), view.y(stop), stops.length > 2000 ? 2 : 3, stop.trip.colour, 1);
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

// On the stop if there is room, else on a ring around it; null if the rings are full too.
function placeBadge(view, stop, claim, rings) {
  for (let ring = 0; ring <= rings; ring++) {
    for (let step = 0; step < Math.max(1, 8 * ring); step++) {
      const angle = (step * Math.PI) / (4 * Math.max(1, ring));
      const place = [view.x(stop) + 21 * ring * Math.sin(angle), view.y(stop) - 21 * ring * Math.cos(angle)];
      if (claim(...place, 8.5, 8.5)) return place;
    }
  }
  return null;
}

function paintArrows(context, view, trip, wholeWay) {
  if (!trip.stops.length) return;
  const path = wholeWay ? trip.path : trip.path.slice(trip.stops[0].pathIndex, trip.stops.at(-1).pathIndex + 1);
  let untilNext = 45;
  for (let index = 1; index < path.length; index++) {
    const x = view.x(path[index - 1]), y = view.y(path[index - 1]), dx = view.x(path[index]) - x, dy = view.y(path[index]) - y;
    const length = Math.hypot(dx, dy);
    for (; untilNext < length; untilNext += 95) {
      if (!view.sees(path[index]) && !view.sees(path[index - 1])) continue;
      context.save();
      context.translate(x + (dx * untilNext) / length, y + (dy * untilNext) / length);
      context.rotate(Math.atan2(dy, dx));
      context.translate(0, wholeWay ? 9 : 0); // beside the line, so that out and back on one street stay apart
      Object.assign(context, { fillStyle: trip.colour, strokeStyle: "#fff", lineWidth: 2.2 });
      context.stroke(ARROW);
      context.fill(ARROW);
      context.restore();
    }
    untilNext -= length;
  }
}

function paintScooters(context, view, stops, target) {
  for (const scooter of stops.flatMap((stop) => stop.scooters)) {
    const x = view.x(scooter), y = view.y(scooter);
    context.setLineDash([1, 3]);
    const walk = [scooter, ...scooter.bends, scooter.stop].map((place) => [view.x(place), view.y(place)]);
    line(context, walk, scooter.detour ? "#a3271b" : "#1b2430", 1.4);
    context.setLineDash([]);
    Object.assign(context, { fillStyle: scooter.task === "swap" ? "#e0a100" : "#1b2430", strokeStyle: "#fff", lineWidth: 2 });
    const diamond = new Path2D(`M${x} ${y - 4.5}l4.5 4.5l-4.5 4.5l-4.5 -4.5z`);
    context.stroke(diamond);
    context.fill(diamond);
    target(x, y, scooter);
  }
}

function paintSkipped(context, view, target) {
  for (const group of skippedGroups.filter((each) => each.shown)) {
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

const ARROW = new Path2D("M6 0L-4.5 -5L-2 0L-4.5 5z");

function line(context, places, strokeStyle, lineWidth) {
  Object.assign(context, { strokeStyle, lineWidth }).beginPath();
  places.forEach((place) => context.lineTo(...place));
  context.stroke();
}

function disc(context, x, y, radius, fillStyle, lineWidth) {
  Object.assign(context, { fillStyle, strokeStyle: "#fff", lineWidth }).beginPath();
  context.arc(x, y, radius, 0, 2 * Math.PI);
  context.fill();
  context.stroke();
}

function targetAt(place) {
  let best = null, nearest = 12;
  for (const { x, y, item } of targets) {
    const distance = Math.hypot(x - place.x, y - place.y);
    if (distance <= nearest) [best, nearest] = [item, distance];
  }
  return best;
}
