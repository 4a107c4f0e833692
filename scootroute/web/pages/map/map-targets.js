// Targets: on the map, in the panel and in popups.
const MET = "#0b7a56", SHORT = "#c2410c";
const MOST_LABELLED = 45;

// Room is claimed before the stops' badges take theirs, so that both show.
function placeTargets(context, view, claim) {
  const visited = new Set(selection.trips.flatMap((trip) => trip.stops.flatMap(targetsOf)));
  const shown = wanted.filter((place) => view.sees(place) && (selection.key === null || visited.has(place)));
  context.font = `700 10.5px ${FONT}`;
  return shown.map((place) => {
    const change = place.after === place.before ? place.after : `${place.before}→${place.after}`;
    const text = !place.met ? `${change} of ${place.target}` : `${change}`;
    const half = context.measureText(text).width / 2 + 4, x = view.x(place), y = view.y(place);
    const isLabelled = shown.length <= (isNarrow() && view.zoom < 15.5 ? 0 : MOST_LABELLED) && claim(x, y + 12, half, 7);
    return { place, x, y, half, text: isLabelled && text };
  });
}

function paintTargets(context, marks, target) {
  context.font = `700 10.5px ${FONT}`;
  for (const { place, x, y, half, text } of marks) {
    const colour = place.met ? MET : SHORT;
    const boxes = text ? [[x - 3, y - 3, 6, 6], [x - half, y + 5, 2 * half, 15]] : [[x - 3, y - 3, 6, 6]];
    Object.assign(context, { fillStyle: "#fff", strokeStyle: colour, lineWidth: 1.5 });
    boxes.forEach((box) => (context.fillRect(...box), context.strokeRect(...box)));
    target(x, y, place);
    if (!text) continue;
    context.fillStyle = colour;
    context.fillText(text, x, y + 13);
    target(x, y + 12, place);
  }
}

const targetsOf = (stop) => [stop.place, ...stop.scooters.map((scooter) => scooter.place)].filter(Boolean);
const targetFacts = (place) => `${place.before} → ${place.after} of ${place.target}`;

function targetList() {
  const met = wanted.filter((place) => place.met).length, list = make("ul");
  const details = make("details", {}, make("summary", {}, make("b", {}, met), ` of ${wanted.length} met`), list);
  details.addEventListener("toggle", () => {
    const row = (place) => make("button", { className: "place", onclick: () => reveal(place) }, span("", place.name), span("soft", targetFacts(place)));
    list.replaceChildren(...wanted.map((place) => make("li", {}, row(place))));
  });
  return [make("h2", {}, "Targets"), details];
}
