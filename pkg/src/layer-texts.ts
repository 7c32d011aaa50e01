/**
 * The G-code of a job's layers, as they arrive.
 *
 * What goes between the layers is known only at the end, and a browser takes as long to make or cut a small Blob as to copy
 * half a megabyte. So layers are held as they come, and the file is made of a few large Blobs. But a browser keeps a Blob's
 * bytes outside the page, on disk if need be, so what a long print has beyond a limit goes into Blobs at once.
 */

import { SlicerError } from "./error.js";
import type { Packed } from "./protocol.js";

/** In bytes. Few prints are larger. */
const MOST_HELD = 80 << 20;

/** Copying this many bytes into a Blob holds the page up for some tens of milliseconds. Most prints are smaller. */
const AT_ONCE = 32 << 20;

const TYPE = "text/x-gcode";

/** Where a layer's text lies in a Blob of many. */
interface Stored {
  blob: Blob;
  start: number;
  length: number;
}

const asPart = (text: Packed | Stored): Packed | Blob =>
  "blob" in text ? text.blob.slice(text.start, text.start + text.length) : text;

/** Lets the page draw. Unlike a timer, this is not put off in a tab that is hidden. */
function pause(): Promise<void> {
  const { port1, port2 } = new MessageChannel();
  port2.postMessage(undefined);
  return new Promise((resolve) => (port1.onmessage = () => resolve(port1.close())));
}

export class LayerTexts {
  readonly #texts: (Packed | Stored)[] = [];
  /** The layers that are next to be stored. */
  readonly #beyond: number[] = [];
  #heldBytes = 0;

  add(index: number, text: Packed): void {
    this.#texts[index] = text;
    this.#heldBytes += text.length;
    if (this.#heldBytes > MOST_HELD) this.#beyond.push(index);
    if (this.#heldBytes > MOST_HELD + AT_ONCE) this.#store(this.#beyond.splice(0));
  }

  /** One layer that has been added. */
  layer(index: number): Blob {
    return new Blob([asPart(this.#texts[index] as Packed | Stored)]);
  }

  /** The whole file. From now on its layers are read from Blobs, and nothing is held. */
  async join(header: Packed, beforeLayer: string[], footer: Packed): Promise<Blob> {
    const encoder = new TextEncoder();
    const before = beforeLayer.map((text) => encoder.encode(text));
    const missing = before.findIndex((_, index) => !this.#texts[index]);
    if (missing >= 0) throw new SlicerError("crashed", `Layer ${missing + 1} was lost on its way from a worker.`);
    const opening = (index: number): Packed[] => [...(index === 0 ? [header] : []), before[index] as Packed];
    const blobs: Blob[] = [];
    let [due, bytes] = [[] as number[], 0];
    for (const [index, text] of this.#texts.entries()) {
      if (bytes > AT_ONCE) {
        blobs.push(this.#store(due, opening));
        [due, bytes] = [[], 0];
        await pause();
      }
      due.push(index);
      bytes += text.length;
    }
    const last = this.#store(due, opening, footer);
    return blobs.length > 0 ? new Blob([...blobs, last], { type: TYPE }) : last;
  }

  /** Moves some layers into one Blob, each after its `opening`. */
  #store(indices: number[], opening: (index: number) => Packed[] = () => [], ...closing: Packed[]): Blob {
    const layers = indices.map((index) => ({
      index,
      before: opening(index),
      text: this.#texts[index] as Packed | Stored,
    }));
    const parts = layers.flatMap(({ before, text }) => [...before, asPart(text)]);
    const blob = new Blob([...parts, ...closing], { type: TYPE });
    let end = 0;
    for (const { index, before, text } of layers) {
      end = before.reduce((sum, { length }) => sum + length, end + text.length);
      this.#texts[index] = { blob, start: end - text.length, length: text.length };
      if (!("blob" in text)) this.#heldBytes -= text.length;
    }
    return blob;
  }
}
