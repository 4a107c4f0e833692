// A canvas that covers the view and is repainted when the view settles. In between, Leaflet moves and scales it.
function canvasLayer(name, zIndex, paint) {
  const pane = map.createPane(name), canvas = make("canvas", { className: name });
  Object.assign(pane.style, { zIndex, pointerEvents: "none" });
  const overlay = L.svgOverlay(canvas, map.getBounds(), { pane: name }).addTo(map);

  function redraw() {
    const size = map.getSize(), pad = size.multiplyBy(0.15).round(), ratio = Math.min(2, window.devicePixelRatio || 1);
    const corner = map.getPixelBounds().min.subtract(pad), full = size.add(pad).add(pad), scale = 256 * 2 ** map.getZoom();
    overlay.setBounds(L.latLngBounds(map.unproject(corner), map.unproject(corner.add(full))));
    canvas.width = full.x * ratio;
    canvas.height = full.y * ratio;
    const context = canvas.getContext("2d");
    context.scale(ratio, ratio);
    Object.assign(context, { lineCap: "round", lineJoin: "round", textAlign: "center", textBaseline: "middle" });
    const x = (place) => place.x * scale - corner.x, y = (place) => place.y * scale - corner.y;
    const sees = (low, high = low) => x(high) > 0 && x(low) < full.x && y(high) > 0 && y(low) < full.y;
    paint(context, { x, y, sees, zoom: map.getZoom(), pad });
  }

  map.on("moveend resize", redraw);
  return redraw;
}

// Remembers which parts of the canvas are taken, so that labels never cover each other.
function occupancy(cell) {
  const taken = new Set();
  return function claim(x, y, halfWidth, halfHeight) {
    const cells = [];
    for (let column = Math.floor((x - halfWidth) / cell); column <= (x + halfWidth) / cell; column++) {
      for (let row = Math.floor((y - halfHeight) / cell); row <= (y + halfHeight) / cell; row++) {
        if (taken.has(column * 65536 + row)) return false;
        cells.push(column * 65536 + row);
      }
    }
    cells.forEach((key) => taken.add(key));
    return true;
  };
}

const FONT = getComputedStyle(document.body).fontFamily;
