// The page on a server. Taps wait in the phone's storage until they are acknowledged; their ids make resending harmless.
const VAN = +location.pathname.match(/van-(\d+)$/)[1], PREFIX = `scootroute ${location.pathname} `;
const TAPS_AT_ONCE = 100;
const unsaved = new Map(); // where storage is full or forbidden
let state = null, trouble = "", streetsId = null, syncSoon;

function keep(name, value) {
  try {
    localStorage.setItem(PREFIX + name, JSON.stringify(value));
    unsaved.delete(name);
  } catch {
    unsaved.set(name, value);
  }
}

function kept(name) {
  try {
    return unsaved.has(name) ? unsaved.get(name) : JSON.parse(localStorage.getItem(PREFIX + name));
  } catch {
    return null;
  }
}

// Read afresh each time, since the page may be open twice.
const queue = () => kept("queue") || [];

function enqueue(tap) {
  const id = [...crypto.getRandomValues(new Uint8Array(12))].map((byte) => byte.toString(16).padStart(2, "0")).join("");
  const queued = [...queue(), { ...tap, id, made: Date.now() }];
  keep("queue", queued);
  if (unsaved.has("queue")) {
    keep("streets", null); // taps matter more
    keep("queue", queued);
  }
  showState();
  syncSoon();
}

async function sync() {
  try {
    const sent = queue().slice(0, TAPS_AT_ONCE), taps = sent.map(({ made, ...tap }) => ({ ...tap, age: Math.max(0, Date.now() - made) / 1000 }));
    const reply = await (sent.length ? ask(`vans/${VAN}/taps`, { taps }) : ask(`vans/${VAN}?plan=${sheet?.number ?? 0}`));
    const fresh = reply.plan !== null && reply.plan !== sheet?.number ? await ask(`vans/${VAN}/sheet`) : sheet;
    if (reply.plan !== null && reply.plan !== fresh.number) return syncSoon(); // it changed again in between
    if (fresh !== sheet) takeSheet(fresh);
    keep("state", (state = reply));
    keep("queue", queue().filter((tap) => !sent.some((each) => each.id === tap.id)));
    Object.values(reply.refused || {}).forEach((reason) => alertDriver(`A tap was not recorded. ${reason}`));
    if (queue().length) syncSoon();
    trouble = "";
    showState();
    if (sheet && streetsId !== sheet.streets) takeStreets(await ask("streets"), true);
  } catch (error) {
    trouble = isLockedOut(error) ? "locked" : "offline";
    if (trouble === "locked") alertDriver("This link is not valid, or has been renewed. Ask the dispatcher for the new one; your taps are kept.");
    showState();
  }
}

function takeSheet(fresh) {
  const work = (list, isOpen) => JSON.stringify(list.flatMap((step) => step.items.filter((item) => step.isStop && isOpen(step, item)).map((item) => item.id ?? item.name)));
  const before = sheet && work(steps, (step, item) => !markOf(step, item));
  useSheet(fresh);
  keep("sheet", fresh);
  if (before !== null && before !== work(steps, (step) => !step.done)) alertDriver("Your route has changed.");
}

function takeStreets(streets, isNew) {
  streetsId = streets.id;
  showStreets(streets);
  if (isNew) keep("streets", streets);
}

function showState() {
  const waiting = queue(), status = byId("status");
  const words = { "": waiting.length ? "Sending" : "Live", offline: "Offline", locked: "Locked out" }[trouble];
  Object.assign(status, { hidden: false, className: trouble ? "behind" : "", textContent: words + (trouble && waiting.length ? ` · ${waiting.length} to send` : "") });
  if (!state) return;
  marks = new Map(Object.entries(state.marks));
  let unlisted = state.unlisted;
  waiting.forEach((tap, order) => {
    if (tap.undo) {
      const isUndone = ({ ids }) => ids.length && ids.every((id) => tap.undo.includes(id));
      marks = new Map([...marks].filter(([, mark]) => !isUndone(mark)));
      unlisted = unlisted.filter((each) => !isUndone(each));
    } else if (tap.plan === sheet?.number) {
      const kind = tap.found ? steps[tap.step].items[tap.item].kind : "not-found";
      marks.set(`${tap.step}.${tap.item}`, { kind, van: VAN, order: 1e12 + order, ids: [`van-${VAN}-${tap.id}`] });
    }
  });
  refresh(state.message, unlisted);
}

const store = {
  tap: (step, item, found) => enqueue({ plan: sheet.number, step: step.index, item: step.items.indexOf(item), found }),
  undo: (ids) => enqueue({ plan: sheet.number, undo: ids }),
  start() {
    if (kept("sheet") && kept("state")?.plan === kept("sheet").number) {
      useSheet(kept("sheet"));
      state = kept("state");
    }
    if (kept("streets")) takeStreets(kept("streets"), false);
    byId("view").hidden = true;
    if (state) showState();
    syncSoon = keepDoing(sync);
    navigator.serviceWorker?.register("worker.js").then(() => navigator.serviceWorker.ready).then((it) => it.active.postMessage(location.pathname), () => {});
  },
};
