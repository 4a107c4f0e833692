// Talking to `scootroute serve`. The token is the address's fragment, which a browser sends to nobody by itself.
const TOKEN = location.hash.slice(1);
const POLL = 2000, PATIENCE = 20000; // milliseconds
addEventListener("hashchange", () => location.reload());

class Refusal extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

async function ask(path, body) {
  const options = { headers: { Authorization: `Bearer ${TOKEN}` }, cache: "no-store" };
  if (body !== undefined) Object.assign(options, { method: "POST", body: body instanceof Blob ? body : JSON.stringify(body) });
  if (!(body instanceof Blob)) options.signal = AbortSignal.timeout?.(PATIENCE);
  const response = await fetch(`api/${path}`, options);
  if (response.ok) return response.json();
  throw new Refusal(response.status, (await response.json().catch(() => ({}))).error || `The server answered ${response.status}.`);
}

const isLockedOut = (error) => error.status === 401 || error.status === 403;

// Runs the work now and then every few seconds, never twice at once. Returns a function that asks for a run soon.
function keepDoing(work) {
  let isRunning = false, isWanted = false, timer;
  async function run() {
    if (isRunning) return void (isWanted = true);
    clearTimeout(timer);
    [isRunning, isWanted] = [true, false];
    try {
      await work();
    } finally {
      isRunning = false;
      timer = setTimeout(run, isWanted ? 0 : POLL);
    }
  }
  addEventListener("online", run);
  document.addEventListener("visibilitychange", () => document.hidden || run());
  run();
  return run;
}
