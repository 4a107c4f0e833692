// A map of the plan's own streets in #map, with one canvas above them for the page to paint.
const map = L.map("map", { zoomSnap: 0.25, minZoom: 8, maxZoom: 20, zoomControl: innerWidth > 760 }).setView([0, 0], 8);
map.attributionControl.setPrefix(false).addAttribution(MAP_CREDIT);
const redrawStreets = canvasLayer("streets", 150, paintStreets);
new ResizeObserver(() => map.invalidateSize()).observe(byId("map"));

function showStreets(streets) {
  loadStreets(streets);
  redrawStreets();
  redrawMarks();
}
