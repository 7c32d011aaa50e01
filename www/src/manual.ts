/** Finding the manual: one page beside the scripts, or packed within the single file. */

import type { App } from "./state/app";

/** The query with which the single file shows its manual. */
export const PACKED_MANUAL = "?manual";

/** Call it before the core is loaded: only the single file has that from the start. */
export function findManual(app: App, script: URL): void {
  const packed = app.host === "page" && globalThis.isosliceCore;
  app.manual = new URL(packed ? PACKED_MANUAL : "manual.html", script).href;
  app.changed();
}
