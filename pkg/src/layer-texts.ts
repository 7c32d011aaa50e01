/**
 * The G-code of a job's layers, as they arrive.
 *
 * A browser keeps a Blob's bytes outside the page, on disk if need be, so a long print must be made of Blobs. But handing it
 * one for each layer takes a fifth of a slice's time. So layers are held as they come, and handed over many at once.
 */

import { SlicerError } from "./error.js";
import type { Packed } from "./protocol.js";

/** Copying this many bytes holds the page up for about one frame. */
const MOST_HELD = 16 << 20;

/** Where a layer's text lies in a Blob of many. */
interface Stored {
  blob: Blob;
  start: number;
  length: number;
}

const asPart = (text: Packed | Stored): Packed | Blob =>
  "blob" in text ? text.blob.slice(text.start, text.start + text.length) : text;

export class LayerTexts {
  readonly #texts: (Packed | Stored)[] = [];
  #held = new Map<number, Packed>();
  #heldBytes = 0;

  add(index: number, text: Packed): void {
    this.#texts[index] = text;
    this.#held.set(index, text);
    this.#heldBytes += text.length;
    if (this.#heldBytes > MOST_HELD) this.#storeHeld();
  }

  /** One layer that has been added. */
  layer(index: number): Blob {
    return new Blob([asPart(this.#texts[index] as Packed | Stored)]);
  }

  /** The whole file. From now on its layers are read from that, and nothing is held. */
  join(header: Packed, beforeLayer: string[], footer: Packed): Blob {
    const encoder = new TextEncoder();
    const before = beforeLayer.map((text) => encoder.encode(text));
    const missing = before.findIndex((_, index) => !this.#texts[index]);
    if (missing >= 0) throw new SlicerError("crashed", `Layer ${missing + 1} was lost on its way from a worker.`);
    const layers = this.#texts.flatMap((text, index) => [before[index] as Packed, asPart(text)]);
    const blob = new Blob([header, ...layers, footer], { type: "text/x-gcode" });
    let end = header.length;
    this.#texts.forEach(({ length }, index) => {
      end += (before[index] as Packed).length + length;
      this.#texts[index] = { blob, start: end - length, length };
    });
    this.#held.clear();
    return blob;
  }

  #storeHeld(): void {
    const blob = new Blob([...this.#held.values()]);
    let start = 0;
    for (const [index, { length }] of this.#held) {
      this.#texts[index] = { blob, start, length };
      start += length;
    }
    [this.#held, this.#heldBytes] = [new Map<number, Packed>(), 0];
  }
}
