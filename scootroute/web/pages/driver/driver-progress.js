// The sheet in force and its marks. A mark settles one item: {kind, van, order, ids}.
// Its `order` is set if it shows where the van is, and its `ids` are the taps that Undo takes back.
let sheet = null, steps = [], marks = new Map();
const keyOf = (step, item) => `${step.index}.${step.items.indexOf(item)}`;
const markOf = (step, item) => marks.get(keyOf(step, item));
const isFinished = (step) => step.items.every((item) => markOf(step, item));

function useSheet(found) {
  sheet = found;
  steps = found.steps.map((step, index) => {
    const stops = found.steps.filter((other) => other.trip === step.trip && other.isStop);
    const items = step.items.map((item) => ({ ...item, ...(step.isStop && point(item.lat, item.lon)), bends: unpackPoints(item.bends || "") }));
    return { ...step, ...point(step.lat, step.lon), index, items, leg: unpackPoints(step.leg), order: stops.indexOf(step) + 1, of: stops.length };
  });
}

function latestMark() {
  return [...marks].filter(([, mark]) => mark.order !== null).reduce((best, each) => (best && best[1].order > each[1].order ? best : each), null);
}

// The first that is open from where the van is. What it has passed over comes last.
function nextStep() {
  const reached = parseInt(latestMark()?.[0] || 0), open = steps.filter((step) => !isFinished(step));
  return open.find((step) => step.index >= reached) || open.find((step) => step.isStop);
}

// The planned way there from the step last ticked, which leads past any that others have settled.
function wayTo(step) {
  const reached = latestMark() ? parseInt(latestMark()[0]) : -1, way = { points: [], turns: [], metres: 0 };
  const legs = steps.slice(0, step.index + 1).filter((each) => each === step || (each.index > reached && each.trip === step.trip && !each.done));
  for (const { leg, turns, metres } of legs) {
    const said = turns.filter(([, kind]) => kind !== "start" || !way.points.length);
    way.turns.push(...said.map(([index, kind, street, exit]) => ({ index: index + way.points.length, kind, street, exit })));
    way.points.push(...leg);
    way.metres += metres;
  }
  return way;
}
