// The data blob as objects.
const map = window.leafletMap;

function clockTime(elapsed) {
  const ahead = data.clockChanges.filter(([since]) => since <= elapsed).pop()?.[1] ?? 0;
  const minutes = Math.floor((data.start + elapsed + ahead) / 60) % 1440;
  return [Math.floor(minutes / 60), minutes % 60].map((part) => String(part).padStart(2, "0")).join(":");
}

function hours(seconds) {
  const minutes = Math.round(seconds / 60);
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${String(minutes % 60).padStart(2, "0")}`;
}

const wanted = data.targets.map(([name, lat, lng, target, before, after, job, met]) => ({ ...point(lat, lng), name, target, before, after, job, met }));
const vans = new Map();
const trips = data.trips.map((raw) => {
  if (!vans.has(raw.van)) vans.set(raw.van, []);
  const trip = { ...raw, ownColour: raw.colour, number: vans.get(raw.van).length + 1, path: unpackPoints(raw.path), end: raw.departure + raw.duration };
  trip.stops = raw.stops.map(([pathIndex, street, arrival, scooters, done, dropped = 0, place], index) => {
    const stop = { ...trip.path[pathIndex], trip, pathIndex, number: index + 1, street: street || "Unnamed street", arrival, done, dropped, place: wanted[place] };
    stop.scooters = scooters.map(([id, lat, lng, battery, walk, bends = "", detour, job, task, home]) => {
      return { ...point(lat, lng), id, battery, walk, bends: unpackPoints(bends), detour, job, task: data.tasks[task ?? "collect"], place: wanted[home], stop };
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
