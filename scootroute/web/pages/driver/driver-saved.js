// The page as a file: ticks live in the browser's storage, and reach the dispatcher as a code.
const STORAGE_KEY = `scootroute-${data.sheet.plan}-van-${data.sheet.van}`;
const PLAIN_ID = /^\w[\w.:-]*$/; // safe to paste into any shell
let ticks = []; // "step.item", with an x if it was not found; or a step's index, for all its items

function markTicks() {
  marks = new Map();
  const mark = (step, item, kind, ids) => marks.set(keyOf(step, item), { kind, van: sheet.van, order: marks.size, ids });
  for (const step of steps.filter((each) => each.done)) step.items.forEach((item) => mark(step, item, item.isMissed ? "not-found" : item.kind, []));
  for (const tick of ticks) {
    const [, stepIndex, itemIndex, isMissing] = /^(\d+)(?:\.(\d+)(x?))?$/.exec(tick) || [], step = steps[stepIndex];
    const items = step && !step.done ? step.items.filter((_, index) => itemIndex === undefined || index === +itemIndex) : [];
    items.forEach((item) => mark(step, item, isMissing ? "not-found" : item.kind, [tick]));
  }
  byId("code").textContent = progressCode();
  byId("copy").textContent = "Copy";
  refresh();
}

function keepTicks(changed) {
  ticks = changed;
  try {
    localStorage.setItem(STORAGE_KEY, JSON.stringify(ticks));
  } catch {
    location.replace(`#${sheet.plan}v${sheet.van}:${ticks}`); // some viewers of local files have no storage
  }
  markTicks();
}

function keptTicks() {
  const [, plan, list] = location.hash.match(/^#(\w+):([\d.x,]+)$/) || [];
  if (plan === `${sheet.plan}v${sheet.van}`) return list.split(",");
  try {
    return JSON.parse(localStorage.getItem(STORAGE_KEY) || "[]").map(String);
  } catch {
    return [];
  }
}

// Whole stops in runs, and then the single scooters of any that is not finished.
function progressCode() {
  const runs = [], begun = steps.filter((step) => step.isStop && step.items.some((item) => markOf(step, item)));
  for (const { number } of begun.filter(isFinished)) {
    if (runs.at(-1)?.[1] === number - 1) runs.at(-1)[1] = number;
    else runs.push([number, number]);
  }
  const singles = begun.filter((step) => !isFinished(step)).flatMap((step) => step.items.flatMap((item, index) => (markOf(step, item) ? [`${step.number}.${index + 1}`] : [])));
  const unloaded = steps.some((step) => !step.isStop && step.trip === begun.at(-1)?.trip && isFinished(step));
  const isPlain = !singles.length && runs.length <= 1 && !(runs[0]?.[0] > 1);
  const stops = isPlain ? runs[0]?.[1] || 0 : [...runs.map((run) => run.join("-")), ...singles].join(",");
  const named = (step, item) => (PLAIN_ID.test(item.id) ? item.id : `${sheet.van}:${step.number}.${step.items.indexOf(item) + 1}@${sheet.mark}`);
  const missing = steps.flatMap((step) => step.items.filter((item) => !step.done && markOf(step, item)?.kind === "not-found").map((item) => ` --missing ${named(step, item)}`));
  return `--done ${sheet.van}:${stops}${unloaded ? "u" : ""}@${sheet.mark}${missing.join("")}`;
}

const store = {
  tap: (step, item, isFound) => keepTicks([...ticks, keyOf(step, item) + (isFound ? "" : "x")]),
  undo: (ids) => keepTicks(ticks.filter((tick) => !ids.includes(tick))),
  start() {
    byId("handover").hidden = false;
    byId("copy").onclick = async () => {
      getSelection().selectAllChildren(byId("code"));
      const copied = await navigator.clipboard?.writeText(progressCode()).then(() => true, () => false);
      byId("copy").textContent = copied ? "Copied" : "Selected";
    };
    useSheet(data.sheet);
    loadStreets(data.streets);
    ticks = keptTicks();
    markTicks();
  },
};
