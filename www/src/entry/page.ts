/** `page.js`: the app as a page of its own, with what only a page has: memory, links and offline use. */

import { poolBeside } from "../pool";
import { ownUrl } from "../scripts";
import { App } from "../state/app";
import { followLink } from "../state/link";
import { remember } from "../state/storage";
import { mountApp } from "../ui/shell";

const app = new App(poolBeside(ownUrl()), "page");
remember(app);
mountApp(app, document);
// The workers start while the user is still choosing a file. If they cannot, opening the file says why.
app.pool().catch(() => {});

void followLink(app, location.hash);
addEventListener("hashchange", () => void followLink(app, location.hash));

// The single file needs no cache. Where a browser refuses service workers, the page works online all the same.
if (!globalThis.isosliceCore && location.protocol !== "file:") keepOffline().catch(() => {});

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
