// Keeps a copy of the driver's page, so that it reloads with no coverage. It holds no data and no token.
addEventListener("install", () => skipWaiting());
addEventListener("activate", (event) => event.waitUntil(clients.claim()));
addEventListener("message", (event) => event.waitUntil(caches.open("pages").then((cache) => cache.add(event.data))));
addEventListener("fetch", (event) => {
  if (event.request.mode !== "navigate") return;
  const kept = async () => (await caches.match(new URL(event.request.url).pathname)) || Response.error();
  event.respondWith(fetch(event.request).then((response) => (response.status >= 500 ? kept() : response), kept));
});
