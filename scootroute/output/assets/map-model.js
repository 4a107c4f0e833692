// The data blob as objects. Every point also gets x and y, its place on the Mercator world from 0 to 1.
const map = window.leafletMap;
const LETTERS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
const VALUE_OF = new Map([...LETTERS].map((letter, value) => [letter, value]));

function unpack(text) {
  const numbers = [];
  let value = 0, shift = 0;
  for (const letter of text) {
    const bits = VALUE_OF.get(letter);
    value += (bits & 31) * 2 ** shift;
    shift += 5;
    if (bits < 32) {
      numbers.push(value % 2 ? -(value + 1) / 2 : value / 2);
      value = shift = 0;
    }
  }
  return numbers;
}

function point(lat, lng) {
  return { lat, lng, x: lng / 360 + 0.5, y: 0.5 - Math.asinh(Math.tan((lat * Math.PI) / 180)) / (2 * Math.PI) };
}

function unpackPoints(text) {
  const steps = unpack(text), points = [];
  for (let index = 0, lng = 0, lat = 0; index < steps.length; index += 2) {
    lng += steps[index];
    lat += steps[index + 1];
    points.push(point(lat / 1e5, lng / 1e5));
  }
  return points;
}

function clockTime(elapsed) {
  const minutes = Math.floor((data.start + elapsed) / 60) % 1440;
  return [Math.floor(minutes / 60), minutes % 60].map((part) => String(part).padStart(2, "0")).join(":");
}

function hours(seconds) {
  const minutes = Math.round(seconds / 60);
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${String(minutes % 60).padStart(2, "0")}`;
}

const wanted = data.targets.map(([name, lat, lng, target, before, after, job]) => ({ ...point(lat, lng), name, target, before, after, job }));
const vans = new Map();
const trips = data.trips.map((raw) => {
  if (!vans.has(raw.van)) vans.set(raw.van, []);
  const trip = { ...raw, number: vans.get(raw.van).length + 1, path: unpackPoints(raw.path), end: raw.departure + raw.duration };
  trip.stops = raw.stops.map(([pathIndex, street, arrival, scooters, done, dropped = 0, place], index) => {
    const stop = { ...trip.path[pathIndex], trip, pathIndex, number: index + 1, street: street || "Unnamed street", arrival, done, dropped, place: wanted[place] };
    stop.scooters = scooters.map(([id, lat, lng, battery, walk, bends = "", detour, job, task, home]) => {
      return { ...point(lat, lng), id, battery, walk, bends: unpackPoints(bends), detour, job, task, place: wanted[home], stop };
    });
    return stop;
  });
  vans.get(raw.van).push(trip);
  return trip;
});
const collected = trips.flatMap((trip) => trip.stops.flatMap((stop) => stop.scooters));
const skippedGroups = data.skipped.map((group) => ({
  ...group,
  shown: !group.filtered,
  scooters: group.scooters.map(([id, lat, lng]) => ({ ...(lat === null ? {} : point(lat, lng)), id, reason: group.reason })),
}));

const isMixed = Object.keys(data.counts).some((name) => name !== "collected");

// What is isolated: all trips, one van's, or one trip.
const selection = { trips, key: null };
