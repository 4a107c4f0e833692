// Targets: on the map, in the panel and in popups.
const MET = "#0b7a56", SHORT = "#c2410c";

function paintTargets(context, view, claim, target) {
  const isClose = view.zoom >= 15.5, visited = new Set(selection.trips.flatMap((trip) => trip.stops.flatMap(targetsOf)));
  context.font = `700 10.5px ${FONT}`;
  for (const place of wanted.filter((each) => view.sees(each) && (selection.key === null || visited.has(each)))) {
    const x = view.x(place), y = view.y(place), colour = place.after < place.target ? SHORT : MET;
    const text = place.after === place.before ? `${place.after}` : `${place.before}→${place.after}`;
    const half = context.measureText(text).width / 2 + 4, isLabelled = (isClose || selection.key?.stops || wanted.length <= 30) && claim(x, y + 15, half, 7);
    Object.assign(context, { fillStyle: "#fff", strokeStyle: colour, lineWidth: 2 });
    context.fillRect(x - 3.5, y - 3.5, 7, 7);
    context.strokeRect(x - 3.5, y - 3.5, 7, 7);
    target(x, y, place);
    if (!isLabelled) continue;
    context.lineWidth = 1;
    context.fillRect(x - half, y + 8, 2 * half, 15);
    context.strokeRect(x - half, y + 8, 2 * half, 15);
    context.fillStyle = colour;
    context.fillText(text, x, y + 16);
    target(x, y + 15, place);
  }
}

const targetsOf = (stop) => [stop.place, ...stop.scooters.map((scooter) => scooter.place)].filter(Boolean);
const targetFacts = (place) => `${place.before} → ${place.after} of ${place.target}`;

function targetList() {
  const met = wanted.filter((place) => place.after >= place.target).length, list = make("ul");
  const details = make("details", {}, make("summary", {}, make("b", {}, met), ` of ${wanted.length} met`), list);
  details.addEventListener("toggle", () => {
    const row = (place) => make("button", { className: "place", onclick: () => reveal(place) }, span("", place.name), span("soft", targetFacts(place)));
    list.replaceChildren(...wanted.map((place) => make("li", {}, row(place))));
  });
  return [make("h2", {}, "Targets"), details];
}
