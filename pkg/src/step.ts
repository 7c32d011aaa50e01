/**
 * STEP files. The core reads only meshes, so a STEP file is turned into one on its way there.
 *
 * That is the work of occt-import-js, which is several times the size of the core and under the LGPL. So its two files
 * stay as they are published, and are not fetched until they are needed. Each STEP file gets a worker of its own:
 * the reader cannot be interrupted and never gives memory back, and stopping the worker does both.
 */

import { SlicerError } from "./error.js";
import { PoolWorker } from "./pool-worker.js";
import { inPackage, type Platform } from "./platform.js";
import type { Packed } from "./protocol.js";
import type { Bytes, SlicerOptions, StepReaderFiles } from "./types.js";

/** How many bytes are searched for the marks at a file's two ends. A signature may follow the last. */
const HEAD = 1024;
const TAIL = 64 << 10;

/** The reader holds a file several times over, and wasm's memory is small. */
const MAX_MEGABYTES = 256;

/** The reader's script as text, and its compiled wasm. */
type Reader = [script: string, module: WebAssembly.Module];

export class StepFiles {
  readonly #workers = new Set<PoolWorker>();
  #reader: Promise<Reader> | undefined;
  #disposed = false;

  constructor(
    private readonly platform: Platform,
    private readonly locate: NonNullable<SlicerOptions["stepReader"]> = besideThisModule,
  ) {}

  /** A STEP file as the model part of a 3MF. Any other file is given back as it is. */
  async asMesh<T extends Blob | Packed>(file: T, signal: AbortSignal | undefined): Promise<T | Blob> {
    // If the file cannot be read, the worker that is given it says so.
    if (!startsAsStep(await text(file, 0, HEAD).catch(() => ""))) return file;
    const step = new Blob([file]);
    await checkWhole(step);
    const bytes = new Uint8Array(await step.arrayBuffer());
    const reader = await untilAborted(this.#loaded(), signal);
    if (this.#disposed) throw new SlicerError("usage", "the slicer has been disposed of");
    const worker = new PoolWorker(this.platform);
    this.#workers.add(worker);
    try {
      return new Blob(await untilAborted(worker.call("meshStep", [bytes, ...reader]), signal));
    } finally {
      this.#workers.delete(worker);
      worker.dispose();
    }
  }

  dispose(): void {
    this.#disposed = true;
    this.#workers.forEach((worker) => worker.dispose());
  }

  /** A failure is not kept, so the next file tries again. */
  #loaded(): Promise<Reader> {
    return (this.#reader ??= this.#load().catch((cause: unknown) => {
      this.#reader = undefined;
      const why = cause instanceof Error ? cause.message : String(cause);
      const advice = "Export it from your CAD program as 3MF or STL, or convert it with FreeCAD";
      throw new SlicerError("import", `the file is a STEP file, and its reader cannot be loaded: ${why}. ${advice}`);
    }));
  }

  async #load(): Promise<Reader> {
    const bytes = async (file: string | URL | Bytes): Promise<BufferSource> =>
      typeof file === "string" || file instanceof URL
        ? this.platform.read(file)
        : new Blob([file as BlobPart]).arrayBuffer();
    const files = await this.locate();
    const [script, wasm] = await Promise.all([bytes(files.script), bytes(files.wasm)]);
    return [new TextDecoder().decode(script), await WebAssembly.compile(wasm)];
  }
}

function besideThisModule(): StepReaderFiles {
  // Bundlers find the two files by this exact form.
  return {
    script: inPackage(new URL("./occt-import-js.js", import.meta.url)),
    wasm: inPackage(new URL("./occt-import-js.wasm", import.meta.url)),
  };
}

async function text(file: Blob | Packed, start: number, end?: number): Promise<string> {
  return file instanceof Blob ? file.slice(start, end).text() : new TextDecoder().decode(file.subarray(start, end));
}

/** Comments may come before the mark. A binary STL, whose header can say anything, always has a zero byte. */
function startsAsStep(head: string): boolean {
  return /^ISO-10303-21\s*;/.test(head.replace(/\/\*.*?\*\//gs, "").trimStart()) && !head.includes("\0");
}

/** Refuses what can be refused without fetching the reader. */
async function checkWhole(step: Blob): Promise<void> {
  if (step.size > MAX_MEGABYTES * 2 ** 20)
    throw new SlicerError("limit", `the file is over the limit of ${MAX_MEGABYTES} MB for a STEP file`);
  if (!(await text(step, -TAIL)).includes("END-ISO-10303-21"))
    throw new SlicerError(
      "import",
      "the file is truncated: it lacks a STEP file's last line. Download or export it again",
    );
}

/** Rejects as soon as the signal is aborted, and leaves the work to whoever started it. */
function untilAborted<T>(work: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal?.reason as Error);
    if (signal?.aborted) abort();
    signal?.addEventListener("abort", abort);
    void work.then(resolve, reject).finally(() => signal?.removeEventListener("abort", abort));
  });
}
