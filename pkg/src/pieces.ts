/** Reading a file in a worker, so that nothing holds all of it. */

import type { Failure, Packed } from "./protocol.js";

/** Pieces of this many bytes stay in the processor's cache. */
const PIECE = 256 << 10;

/** Where a Blob cannot be read into a buffer, it is read about this many bytes at a time. */
const AT_ONCE = 4 << 20;

/** The bytes of a binary STL file before its facets. */
export const STL_HEADER = 84;

export const sizeOf = (file: Blob | Packed): number => (file instanceof Uint8Array ? file.length : file.size);

function unreadable(cause: unknown): never {
  throw { code: "import", message: `the file cannot be read: ${String(cause)}`, fix: null } satisfies Failure;
}

export async function readWhole(file: Blob | Packed): Promise<Packed> {
  return file instanceof Uint8Array ? file : new Uint8Array(await file.arrayBuffer().catch(unreadable));
}

/** Chromium collects a stream that only its own waiting read refers to, and that read then never ends. */
const openReaders = new Set<ReadableStreamBYOBReader>();

/** WebKit has none. */
function bufferReader(file: Blob): ReadableStreamBYOBReader | undefined {
  try {
    return file.stream().getReader({ mode: "byob" });
  } catch {
    return undefined;
  }
}

/**
 * Hands the file to `take` in pieces of `size` bytes, but for the last. A piece is good only until `take` returns. As a
 * stream, the browser reads ahead on a thread of its own meanwhile, and one buffer serves for all.
 */
export async function readPieces(file: Blob | Packed, take: (piece: Uint8Array) => void, size = PIECE): Promise<void> {
  if (file instanceof Uint8Array) {
    for (let at = 0; at < file.length; at += size) take(file.subarray(at, at + size));
    return;
  }
  const reader = bufferReader(file);
  if (!reader) {
    const step = size * Math.ceil(AT_ONCE / size);
    for (let at = 0; at < file.size; at += step)
      await readPieces(await readWhole(file.slice(at, at + step)), take, size);
    return;
  }
  let [buffer, filled] = [new ArrayBuffer(size), 0];
  openReaders.add(reader);
  try {
    for (let left = file.size; left > 0;) {
      const { done, value } = await reader.read(new Uint8Array(buffer, filled)).catch(unreadable);
      if (done) unreadable("it has become shorter");
      [buffer, filled, left] = [value.buffer, filled + value.length, left - value.length];
      if (filled === size || left <= 0) {
        take(new Uint8Array(buffer, 0, filled));
        filled = 0;
      }
    }
  } finally {
    openReaders.delete(reader);
    reader.cancel().catch(() => undefined);
  }
}
