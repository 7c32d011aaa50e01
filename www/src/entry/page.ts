/** `page.js`: the app as a page of its own, with what only a page has: memory, links and offline use. */

import { findManual } from "../manual";
import { poolBeside } from "../pool";
import { ownUrl } from "../scripts";
import { App } from "../state/app";
import { readEdition } from "../state/edition";
import { Lesson } from "../state/lesson";
import { Shelf } from "../state/shelf";
import { remember } from "../state/storage";
import { mountApp } from "../ui/shell";

const app = new App(poolBeside(ownUrl()), "page");
remember(app);
const shelf = (app.shelf = new Shelf(app));
const lesson = (app.lesson = new Lesson(app, readEdition()));
mountApp(app, document);
findManual(app, ownUrl());
// The workers start while the user is still choosing a file. If they cannot, opening the file says why.
app.pool().catch(() => {});

void begin();
addEventListener("hashchange", () => {
  const solid = lesson.follow(location.hash);
  if (solid) void app.designer.open(solid);
});

// The single file needs no cache. Where a browser refuses service workers, the page works online all the same.
if (!globalThis.isosliceCore && location.protocol !== "file:") keepOffline().catch(() => {});

/** A link's solid is opened, unless this is a reload and the user has worked on it. */
async function begin(): Promise<void> {
  const solid = lesson.begin(location.hash);
  if (solid) app.view.set({ panel: "create" });
  const restored = await shelf.restore(solid ? location.hash : undefined);
  if (solid && !restored) await app.designer.open(solid);
}

async function keepOffline(): Promise<void> {
  const registration = await navigator.serviceWorker.register("sw.js");
  const offer = () => {
    const waiting = registration.waiting;
    if (!waiting || !navigator.serviceWorker.controller) return;
    app.update = () => {
      if (waiting.state !== "installed") return location.reload();
      navigator.serviceWorker.addEventListener("controllerchange", () => location.reload());
      waiting.postMessage("take over");
    };
    app.changed();
  };
  const watch = () => registration.installing?.addEventListener("statechange", offer);
  registration.addEventListener("updatefound", watch);
  watch();
  offer();
}
