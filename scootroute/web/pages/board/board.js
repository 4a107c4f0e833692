// Keeps the page in step with the server, and sends the dispatcher's orders.
let streetsId = null, complaint = "", lastOrder = null;

async function sync() {
  try {
    const found = await ask("night");
    if (found.plan !== null && found.plan !== routes?.number) {
      const fresh = await ask("routes");
      if (fresh.number !== found.plan) return syncSoon();
      night = found;
      useRoutes(fresh);
    }
    showStatus("", "Live");
    if (found.plan === null) return showMessage(true, [found.message]);
    night = found;
    showNight();
    showJob();
    if (streetsId !== routes.streets) {
      const streets = await ask("streets");
      streetsId = streets.id;
      showStreets(streets);
    }
  } catch (error) {
    showStatus("warning", isLockedOut(error) ? "Locked out" : "Offline");
    if (isLockedOut(error)) showMessage(true, ["This link is not valid, or has been renewed. `scootroute serve` prints the right one."]);
  }
}

const showStatus = (className, textContent) => Object.assign(byId("status"), { className, textContent });

function showMessage(hasFailed, lines, warnings = [], canForce = false) {
  Object.assign(byId("job"), { hidden: !lines.length, className: hasFailed ? "failed" : "" });
  paint(byId("job"), [lines, warnings, canForce], () => [
    lines.map((text) => make("p", {}, text)),
    warnings.length > 0 && make("details", {}, make("summary", {}, counted(warnings.length, "note")), warnings.map((text) => make("p", {}, text))),
    canForce && link("Do it anyway", () => tell(`${lastOrder.path.split("?")[0]}?force=1`, lastOrder.body)),
  ]);
}

function showJob() {
  const { job } = night;
  if (complaint) showMessage(true, [complaint]);
  else if (job) showMessage(job.hasFailed, job.lines, job.warnings, job.needsForce && lastOrder?.job === job.id);
  else showMessage(false, []);
}

async function attempt(work) {
  try {
    complaint = "";
    return await work();
  } catch (error) {
    complaint = error instanceof Refusal ? error.message : "The server did not answer, so that may not have been done. Check the log.";
  } finally {
    if (night) showJob();
    syncSoon();
  }
}

async function tell(path, body) {
  const reply = await attempt(() => ask(path, body));
  if (reply?.job) lastOrder = { path, body, job: reply.job };
}

const clicks = {
  replan: () => tell("orders", {}),
  reload: () => tell("orders", { feed: true }),
  upload: () => byId("file").click(),
  "add-van": addVan,
  shift: changeShift,
  "undo-replan": undoReplan,
  "renew-own": renewOwnLink,
};
Object.entries(clicks).forEach(([id, onclick]) => (byId(id).onclick = onclick));
byId("file").onchange = ({ target }) => {
  if (target.files.length) tell("feed", target.files[0]);
  target.value = "";
};
listenToSearch(showMatches);
document.addEventListener("keydown", (event) => event.key === "Escape" && chosen && !byId("dialog").open && choose(chosen));
const syncSoon = keepDoing(sync);
