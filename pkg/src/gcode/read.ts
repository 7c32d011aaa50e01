/** Reading any slicer's G-code as layers to draw. It needs no worker: it runs in short turns, and so freezes no page. */

import { SlicerError } from "../error.js";
import { toBlob } from "../model-store.js";
import type { Bytes, Cancellable, Layer } from "../types.js";
import { readComment, readFacts } from "./comments.js";
import { MOST_BYTES, textsIn, tooBig } from "./containers.js";
import { Layering, type Place } from "./layering.js";
import { Machine } from "./machine.js";

export interface GcodeOptions extends Cancellable {
  /** Which of the prints in a zip to read, from 0. */
  plate?: number;
  onProgress?: (fraction: number) => void;
}

/** What a file of G-code prints. */
export interface GcodeFile {
  /** Their `time` leaves out acceleration, and their `joulesPerMm3` is 0. */
  layers: Layer[];
  /** Whether the file says what each bead is for. If not, all have the role of an outer wall. */
  hasRoles: boolean;
  /** The plastic that it lays. */
  volume_mm3: number;
  /** How many prints the file holds. Only a zip has more than one. */
  plates: number;
  /** These three are what its comments say, if they do. */
  slicer: string | null;
  printer: string | null;
  time_s: number | null;
}

/** So many bytes are read at a time, which takes a few milliseconds. */
const PIECE = 64 << 10;
/** The longest that the caller's thread is kept, in ms. */
const TURN = 20;
/** How many bytes at each end of a text are searched for facts. Thumbnails may come before them. */
const ENDS = 512 << 10;
/** Their arrays take about 500 MB. */
const MOST_MOVES = 20e6;
const A_MOVE = /^ *(N\d+ *)?G0?[01] *[XYZEF] ?[-+]?\.?\d/im;

/** Whether a file looks like G-code, or holds some, by its content. */
export async function isGcode(file: Bytes | string): Promise<boolean> {
  const blob = toBlob(file);
  try {
    const head = await blob.slice(0, 2 * ENDS).text();
    if (head.startsWith("PK")) return (await textsIn(blob, () => Promise.resolve())).length > 0;
    return head.startsWith("GCDE") || A_MOVE.test(head);
  } catch {
    return false;
  }
}

/** Reads G-code: as text, as Prusa's binary G-code, or in a zip such as a `.gcode.3mf` or a `.ufp`. */
export async function readGcode(file: Bytes | string, options: GcodeOptions = {}): Promise<GcodeFile> {
  const { signal, plate = 0, onProgress } = options;
  let since = performance.now();
  const breathe = async (): Promise<void> => {
    if (performance.now() - since > TURN) {
      await new Promise((resolve) => setTimeout(resolve));
      since = performance.now();
    }
    signal?.throwIfAborted();
  };
  const damaged = (cause: unknown): never => {
    if (cause instanceof SlicerError || signal?.aborted) throw cause;
    throw new SlicerError("import", "the file is damaged or cut short, and its G-code cannot be read");
  };
  const texts = await textsIn(toBlob(file), breathe).catch(damaged);
  if (texts.length === 0) throw new SlicerError("import", "the file holds no G-code");
  const text = await texts[plate]?.().catch(damaged);
  if (!text) throw new SlicerError("usage", `the file has no plate ${plate}: they count from 0 to ${texts.length - 1}`);
  if (text.size > MOST_BYTES) throw tooBig();

  const ends = await new Blob([text.slice(0, ENDS), "\n", text.slice(-ENDS)]).text().catch(damaged);
  const { filamentDiameter, ...facts } = readFacts(ends);
  const layering = new Layering();
  let place: Place = { byte: 0, line: 0 };
  const volumePerE = filamentDiameter ? (Math.PI * filamentDiameter ** 2) / 4 : 1;
  const machine = new Machine(volumePerE, (step) => layering.step(step, place));
  while (place.byte < text.size) {
    for (const line of await linesAt(text, place.byte).catch(damaged)) {
      const semicolon = line.indexOf(";");
      const code = semicolon < 0 ? line : line.slice(0, semicolon);
      const comment = code.trim() ? null : readComment(line.slice(semicolon + 1).trim());
      if (comment) layering.comment(comment, place);
      else machine.run(code.replace(/\([^()]*\)/g, ""));
      place = { byte: place.byte + line.length, line: place.line + 1 };
    }
    if (layering.count > MOST_MOVES) throw tooBig();
    await breathe();
    onProgress?.(place.byte / text.size);
  }
  const layers = layering.finish(text);
  if (layers.length === 0) throw new SlicerError("import", "the file has no move that lays plastic");
  return { layers, hasRoles: layering.hasRoles, volume_mm3: machine.volume, plates: texts.length, ...facts };
}

/** The next lines, each with its end, and with one character for each byte. Only a line longer than a piece is split. */
async function linesAt(text: Blob, start: number): Promise<string[]> {
  const piece = new TextDecoder("latin1").decode(await text.slice(start, start + PIECE).arrayBuffer());
  const lines = piece.match(/[^\r\n]+(?:\r\n?|\n)?|\r\n?|\n/g) ?? [];
  if (lines.length === 0) throw new RangeError("the file has shrunk");
  return start + PIECE < text.size && lines.length > 1 ? lines.slice(0, -1) : lines;
}
