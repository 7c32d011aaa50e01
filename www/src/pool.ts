/** Starting the pool of workers from the site's own files. */

import { createSlicer, type Slicer, type StepReaderFiles } from "isoslice";
import { beside, loadScript, unpack } from "./scripts";
import { once } from "./waiting";

/** Gives the one pool that everything on a page shares, starting it on first use. */
export type Pool = () => Promise<Slicer>;

export function poolBeside(script: URL): Pool {
  // The single file has the core within it, and nothing beside it.
  const isSingleFile = !!globalThis.isosliceCore;
  return once(async () => {
    if (!globalThis.isosliceCore && script.protocol !== "file:" && script.origin === self.origin) {
      return createSlicer({
        wasm: beside(script, "isoslice.wasm"),
        workerUrl: beside(script, "worker.js"),
        stepReader: () => ({
          script: beside(script, "occt-import-js.js"),
          wasm: beside(script, "occt-import-js.wasm"),
        }),
      });
    }
    // Anywhere else a fetch would need a CORS header, so the core comes wrapped in a script.
    if (!globalThis.isosliceCore) await loadScript(beside(script, "core.js"));
    const { wasm, worker } = globalThis.isosliceCore!;
    const workerUrl = URL.createObjectURL(new Blob([worker], { type: "text/javascript" }));
    const stepReader = isSingleFile ? noStepReader : () => wrappedStepReader(script);
    return createSlicer({ wasm: await unpack(wasm), workerUrl, stepReader });
  });
}

function noStepReader(): never {
  throw new Error("it is no part of the single-file edition");
}

async function wrappedStepReader(own: URL): Promise<StepReaderFiles> {
  await loadScript(beside(own, "occt-import-js.wrapped.js"));
  const { script, wasm } = globalThis.isosliceStepReader!;
  return { script: new Blob([script]), wasm: await unpack(wasm) };
}
