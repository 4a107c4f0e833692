const percent = (value) => (value === null ? "–" : `+${value.toFixed(1)}%`);

function showMap(result) {
  byId("viewer").hidden = false;
  byId("viewed").textContent = `${result.method}, k = ${result.k}`;
  byId("map").src = result.map;
}

function resultRow(result, longest) {
  const proved = span("proved"), rest = span("rest");
  proved.style.width = `${(100 * result.lower_bound) / longest}%`;
  rest.style.width = `${(100 * (result.distance - result.lower_bound)) / longest}%`;
  const figures = [result.length, result.trips, `${result.seconds.toFixed(2)} s`, percent(result.excess_over_best), percent(result.excess_over_bound)];
  const open = () => (showMap(result), byId("viewer").scrollIntoView());
  const link = result.map && make("button", { onclick: open, ariaLabel: `Map of ${result.method}` }, "Map");
  const chart = make("td", { className: "chart" }, make("div", { className: "bar", role: "img", ariaLabel: result.length }, proved, rest));
  return make("tr", {}, make("th", { scope: "row" }, result.method), chart, figures.map((figure) => make("td", {}, figure)), make("td", {}, link));
}

for (const k of new Set(data.results.map((result) => result.k))) {
  const results = data.results.filter((result) => result.k === k).sort((one, other) => one.distance - other.distance);
  const chartTitle = results[0].lower_bound ? `Grey: no plan is under ${results[0].boundLength}` : "";
  const titles = ["Method", chartTitle, "Distance", "Trips", "Run time", "Over best", "Over bound", ""];
  const head = make("tr", {}, titles.map((title, index) => make("th", { className: index === 1 ? "chart" : "" }, title)));
  const table = make("table", {}, make("thead", {}, head), make("tbody", {}, results.map((result) => resultRow(result, results.at(-1).distance))));
  byId("results").append(make("section", {}, make("h2", {}, `k = ${k}`), table));
}
byId("about").textContent = `${data.place} · ${counted(data.scooters, "scooter")}`;
byId("notice").textContent = data.notice;
if (data.results[0].map) showMap(data.results[0]);
