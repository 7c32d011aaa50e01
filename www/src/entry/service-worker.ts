/**
 * `sw.js`: keeps one whole build of the page for use offline. A new build is fetched beside the old one and takes
 * over only when the user agrees or every tab has closed, so a running page never mixes two builds.
 */

/** The little of a service worker's scope that is used here. Its own typings cannot be mixed with the DOM's. */
interface Scope {
  registration: ServiceWorkerRegistration;
  clients: { claim(): Promise<void> };
  skipWaiting(): Promise<void>;
  addEventListener(type: string, listener: (event: ScopeEvent) => void): void;
}

interface ScopeEvent {
  request: Request;
  waitUntil(work: Promise<unknown>): void;
  respondWith(response: Promise<Response>): void;
}

const worker = self as unknown as Scope;
const home = worker.registration.scope;
// Caches belong to the origin, which other copies of the site may share.
const prefix = `isoslice ${home} `;
const cacheName = prefix + BUILD;
const ofThisBuild = (name: string) => `${home}${name}?v=${BUILD}`;
const versioned = ["page.js", "worker.js", "isoslice.wasm"].map(ofThisBuild);
/** A first visit does without these. Someone who comes back will want them offline. The manual's examples need the element. */
const onReturn = [...["isoslice-rest.wasm", "iso-slicer.js", "embed.js"].map(ofThisBuild), `${home}manual.html`];
/** These are kept once the page has asked for them. */
const onDemand = [...onReturn, ...["occt-import-js.js", "occt-import-js.wasm"].map(ofThisBuild)];
const unversioned = ["index.html", "icon.svg", "app.webmanifest"].map((name) => home + name);

worker.addEventListener("install", (event) => {
  const requests = [...versioned, ...unversioned.map((url) => new Request(url, { cache: "no-cache" }))];
  const store = async () => {
    const responses = await Promise.all(requests.map((request) => fetch(request)));
    if (responses.some((response) => !response.ok)) throw new Error("The site is incomplete");
    const cache = await caches.open(cacheName);
    // Some hosts redirect index.html to its folder, and a navigation refuses a response that remembers that.
    await Promise.all(responses.map((response, i) => cache.put(requests[i], new Response(response.body, response))));
    // What worked offline before an update must do so after it.
    const renew = async (url: string) =>
      (await caches.match(url, { ignoreSearch: true, ignoreVary: true })) && keep(url);
    await Promise.allSettled(onDemand.map(renew));
  };
  event.waitUntil(store());
});

worker.addEventListener("activate", (event) => {
  const takeOver = async () => {
    const old = (await caches.keys()).filter((name) => name.startsWith(prefix) && name !== cacheName);
    await Promise.all(old.map((name) => caches.delete(name)));
    await worker.clients.claim();
  };
  event.waitUntil(takeOver());
});

worker.addEventListener("message", () => void worker.skipWaiting());

worker.addEventListener("fetch", (event) => {
  const { request } = event;
  const path = request.mode === "navigate" ? request.url.replace(/[?#].*/, "") : request.url;
  const url = path === home ? `${home}index.html` : path;
  if (request.method === "GET" && (versioned.includes(url) || unversioned.includes(url))) {
    event.respondWith(caches.match(url, { cacheName, ignoreVary: true }).then((kept) => kept ?? fetch(request)));
  } else if (request.method === "GET" && onDemand.includes(url)) {
    event.respondWith(caches.match(url, { cacheName, ignoreVary: true }).then((kept) => kept ?? fetchAndKeep(event)));
  }
  if (request.mode === "navigate") event.waitUntil(Promise.allSettled(onReturn.map(keep)));
});

async function keep(url: string): Promise<void> {
  const cache = await caches.open(cacheName);
  if (await cache.match(url, { ignoreVary: true })) return;
  const response = await fetch(url, { cache: "no-cache" });
  if (response.ok) await cache.put(url, new Response(response.body, response));
}

async function fetchAndKeep(event: ScopeEvent): Promise<Response> {
  const response = await fetch(event.request);
  if (response.ok) {
    const copy = new Response(response.clone().body, response);
    event.waitUntil(caches.open(cacheName).then((cache) => cache.put(event.request, copy)));
  }
  return response;
}

export {};
