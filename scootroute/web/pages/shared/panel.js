// What the panels beside the maps share: figures, and the search for a scooter.
const MOST_RESULTS = 20;
const figure = ([name, value]) => make("div", {}, make("dt", {}, name), make("dd", {}, value.toLocaleString("en")));

function listenToSearch(showMatches) {
  byId("search").addEventListener("input", showMatches);
  byId("search").addEventListener("keydown", (event) => event.key === "Enter" && byId("results").querySelector("button")?.click());
}

function showResults(query, matches, describe, pick) {
  const row = (scooter) => make("li", {}, make("button", { onclick: () => pick(scooter) }, span("id", scooter.id), span("soft", describe(scooter))));
  const note = matches.length > MOST_RESULTS ? `and ${matches.length - MOST_RESULTS} more` : query && !matches.length && "No scooter has that id.";
  byId("results").replaceChildren(...matches.slice(0, MOST_RESULTS).map(row), ...(note ? [make("li", { className: "soft" }, note)] : []));
}
