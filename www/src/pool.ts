/** Starting the pool of workers from the site's own files. */

import { createSlicer, type Slicer } from "isoslice";
import { beside, loadScript } from "./scripts";
import { once } from "./waiting";

/** Gives the one pool that everything on a page shares, starting it on first use. */
export type Pool = () => Promise<Slicer>;

export function poolBeside(script: URL): Pool {
  return once(async () => {
    if (!globalThis.isosliceCore && script.protocol !== "file:" && script.origin === self.origin) {
      return createSlicer({ wasm: beside(script, "isoslice.wasm"), workerUrl: beside(script, "worker.js") });
    }
    // Anywhere else a fetch would need a CORS header, so the core comes wrapped in a script.
    if (!globalThis.isosliceCore) await loadScript(beside(script, "core.js"));
    const { wasm, worker } = globalThis.isosliceCore!;
    const workerUrl = URL.createObjectURL(new Blob([worker], { type: "text/javascript" }));
    return createSlicer({ wasm: await unpack(wasm), workerUrl });
  });
}

function unpack(base64: string): Promise<ArrayBuffer> {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = text.charCodeAt(i);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).arrayBuffer();
}
