// The base map, drawn from the plan's own streets. Ranks run from motorways (0) to service roads (4) and paths (5).
const STREET_STYLES = [
  { width: 3.6, colour: "#d2c8a9", fill: "#faf1d6", from: 0, namesFrom: 14 },
  { width: 3.0, colour: "#b9c0c3", fill: "#ffffff", from: 0, namesFrom: 13.5 },
  { width: 2.3, colour: "#c1c7c9", fill: "#ffffff", from: 0, namesFrom: 14.5 },
  { width: 1.8, colour: "#c9cecf", fill: "#ffffff", from: 10.5, namesFrom: 15 },
  { width: 0.7, colour: "#d3d8d8", fill: "#f9faf9", from: 13.5, namesFrom: 17.5 },
  { width: 1, colour: "#b9ad9c", dashes: [3, 3], from: 15.5, namesFrom: 18 },
];
// Water, parks and squares, painted from the last to the first.
const AREA_FILLS = ["#b7d5e6", "#d3e4c8", "#f1f0ec"];

function extent(points) {
  const low = { x: Infinity, y: Infinity }, high = { x: -Infinity, y: -Infinity };
  for (const { x, y } of points) {
    Object.assign(low, { x: Math.min(low.x, x), y: Math.min(low.y, y) });
    Object.assign(high, { x: Math.max(high.x, x), y: Math.max(high.y, y) });
  }
  return { low, high };
}

function inRuns(items, sizes) {
  let first = 0;
  return unpack(sizes).map((size) => items.slice(first, (first += size)));
}

function trace(shape, view, line) {
  shape.moveTo(view.x(line[0]), view.y(line[0]));
  for (let index = 1; index < line.length; index++) shape.lineTo(view.x(line[index]), view.y(line[index]));
}

let areas = [], streetsByRank = STREET_STYLES.map(() => []);

function loadStreets(streets) {
  const ranks = unpack(streets.ranks), nameSteps = unpack(streets.nameOf);
  let name = 0;
  streetsByRank = STREET_STYLES.map(() => []);
  inRuns(unpackPoints(streets.points), streets.sizes).forEach((line, index) => {
    name += nameSteps[index];
    streetsByRank[ranks[index]].push({ line, ...extent(line), name: streets.names[name] });
  });
  const { points = "", sizes = "", rings = "", kinds = "" } = streets.areas || {}, kindOf = unpack(kinds);
  areas = inRuns(inRuns(unpackPoints(points), sizes), rings).map((its, index) => ({ rings: its, kind: kindOf[index], ...extent(its[0]) }));
  areas.sort((one, other) => other.kind - one.kind);
}

function paintAreas(context, view) {
  for (const area of areas.filter((each) => view.sees(each.low, each.high))) {
    const shape = new Path2D();
    area.rings.forEach((ring) => trace(shape, view, ring));
    context.fillStyle = AREA_FILLS[area.kind];
    context.fill(shape, "evenodd");
  }
}

function paintStreets(context, view) {
  paintAreas(context, view);
  const growth = 1.55 ** (view.zoom - 14), shapes = [];
  STREET_STYLES.forEach((style, rank) => {
    const shape = new Path2D();
    for (const street of view.zoom < style.from ? [] : streetsByRank[rank]) {
      if (view.sees(street.low, street.high)) trace(shape, view, street.line);
    }
    shapes.unshift([shape, style]);
  });
  const close = view.zoom >= 14;
  for (const inner of close ? [false, true] : [false]) {
    for (const [shape, style] of shapes) {
      if (inner && !style.fill) continue;
      context.setLineDash(style.dashes || []);
      context.lineWidth = style.dashes ? style.width : Math.max(0.8, style.width * growth) + (close && !inner ? 1.4 : 0);
      context.strokeStyle = inner ? style.fill : style.colour;
      context.stroke(shape);
    }
  }
}

function paintStreetNames(context, view, claim) {
  if (byId("tiles")?.checked) return;
  const placed = new Map();
  Object.assign(context, { font: `11px ${FONT}`, lineWidth: 3, strokeStyle: "#ffffffdd", fillStyle: "#66717d" });
  STREET_STYLES.forEach((style, rank) => {
    for (const street of view.zoom < style.namesFrom ? [] : streetsByRank[rank]) {
      if (!street.name || !view.sees(street.low, street.high)) continue;
      const { line } = street, before = line[(line.length - 1) >> 1], after = line[((line.length - 1) >> 1) + 1];
      const reach = Math.hypot(view.x(line.at(-1)) - view.x(line[0]), view.y(line.at(-1)) - view.y(line[0]));
      const x = (view.x(before) + view.x(after)) / 2, y = (view.y(before) + view.y(after)) / 2, others = placed.get(street.name) || [];
      if (reach < street.name.length * 1.5 || others.some(([atX, atY]) => Math.hypot(atX - x, atY - y) < 380)) continue;
      const angle = Math.atan((after.y - before.y) / (after.x - before.x)) || 0, half = context.measureText(street.name).width / 2;
      const [atX, atY] = [x + 10 * Math.sin(angle), y - 10 * Math.cos(angle)]; // beside the street, clear of any route
      if (!claim(atX, atY, half * Math.cos(angle) + 4, half * Math.abs(Math.sin(angle)) + 4)) continue;
      placed.set(street.name, [...others, [x, y]]);
      context.save();
      context.translate(atX, atY);
      context.rotate(angle);
      context.strokeText(street.name, 0, 0);
      context.fillText(street.name, 0, 0);
      context.restore();
    }
  });
}
