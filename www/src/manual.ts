/** Finding the manual: one page beside the scripts, or packed within the single file. */

import type { App } from "./state/app";

/** The query with which the single file shows its manual. */
export const PACKED_MANUAL = "?manual";

/** Call it before the core is loaded: only the single file has that from the start. */
export async function findManual(app: App, script: URL): Promise<void> {
  const packed = app.host === "page" && globalThis.isosliceCore;
  app.manual = new URL(packed ? PACKED_MANUAL : "manual.html", script).href;
  app.changed();
  // A first visit does without it. On a later one the service worker is there, and keeps it for use offline.
  if (!packed && app.host === "page" && navigator.serviceWorker?.controller) await (await fetch(app.manual)).blob();
}
