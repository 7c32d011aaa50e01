/** Loading the second part of a core that comes in two: see `pkg/split.mjs`. A whole core never asks for it. */

import type { Failure } from "./protocol.js";

/** The second part's name. It lies beside the first. */
export const REST = "isoslice-rest.wasm";

/** The engine is in the middle of a call when it asks, so the file is read without giving up the thread. */
function readNow(url: string): BufferSource {
  const { readFileNow } = globalThis as { readFileNow?: (url: string) => BufferSource };
  if (readFileNow) return readFileNow(url);
  const request = new XMLHttpRequest();
  request.open("GET", url, false);
  request.responseType = "arraybuffer";
  request.send();
  if (request.status !== 200) throw new Error(`status ${request.status}`);
  return request.response as ArrayBuffer;
}

/** Lets the engine with these exports load its second part from `url`. */
export function offerRest(first: WebAssembly.Exports, url: string | undefined): void {
  const isosliceLoadRest = (): void => {
    let rest: WebAssembly.Exports;
    try {
      if (url === undefined) throw new Error("the core was not given by its address");
      rest = new WebAssembly.Instance(new WebAssembly.Module(readNow(url)), { first }).exports;
    } catch (cause) {
      // The call cannot go on, so the worker is replaced as after any crash.
      throw { code: "crashed", lacksRest: true, message: String(cause), fix: null } satisfies Failure;
    }
    for (const [slot, moved] of Object.entries(rest)) (first.moved as WebAssembly.Table).set(Number(slot), moved);
  };
  Object.assign(globalThis, { isosliceLoadRest });
}
