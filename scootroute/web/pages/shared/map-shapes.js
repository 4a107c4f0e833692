// What every map draws on its canvas.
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

function diamond(context, x, y, reach, fillStyle) {
  const shape = new Path2D(`M${x} ${y - reach}l${reach} ${reach}l${-reach} ${reach}l${-reach} ${-reach}z`);
  Object.assign(context, { fillStyle, strokeStyle: "#fff", lineWidth: 2 });
  context.stroke(shape);
  context.fill(shape);
}

function cross(context, x, y, arm, colour) {
  for (const side of [-arm, arm]) line(context, [[x - arm, y - side], [x + arm, y + side]], colour, arm / 2 + 0.2);
}

function paintPath(context, view, points, colour, width) {
  line(context, points.map((place) => [view.x(place), view.y(place)]), colour, width);
}

function paintArrows(context, view, path, colour, aside, spacing) {
  let untilNext = 45;
  for (let index = 1; index < path.length; index++) {
    const x = view.x(path[index - 1]), y = view.y(path[index - 1]), dx = view.x(path[index]) - x, dy = view.y(path[index]) - y;
    const length = Math.hypot(dx, dy);
    for (; untilNext < length; untilNext += spacing) {
      if (!view.sees(path[index]) && !view.sees(path[index - 1])) continue;
      context.save();
      context.translate(x + (dx * untilNext) / length, y + (dy * untilNext) / length);
      context.rotate(Math.atan2(dy, dx));
      context.translate(0, aside); // beside the line, so that out and back on one street stay apart
      Object.assign(context, { fillStyle: colour, strokeStyle: "#fff", lineWidth: 2.2 });
      context.stroke(ARROW);
      context.fill(ARROW);
      context.restore();
    }
    untilNext -= length;
  }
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

function nearestHit(hits, place) {
  let best = null, nearest = 12;
  for (const { x, y, item } of hits) {
    const distance = Math.hypot(x - place.x, y - place.y);
    if (distance <= nearest) [best, nearest] = [item, distance];
  }
  return best;
}

function depotMarker([name, lat, lng]) {
  const icon = L.divIcon({ className: "depot", html: span("", name), iconSize: [0, 0] });
  return L.marker([lat, lng], { icon, interactive: false, keyboard: false, zIndexOffset: 1000 });
}

function closedArea(rings, renderer) {
  const style = { renderer, color: "#a3271b", weight: 1.5, dashArray: "4 4", fillOpacity: 0.1, interactive: false };
  return L.polygon(rings.map((ring) => ring.map(([lng, lat]) => [lat, lng])), style);
}

const MAP_CREDIT = '© <a href="https://www.openstreetmap.org/copyright" rel="noreferrer">OpenStreetMap</a> contributors';
