/** A worker: one engine, which takes one call at a time. It is built as a classic script with nothing to import. */

import { Engine, initSync } from "../generated/core.js";
import { whenIdle } from "./idle.js";
import { readPieces, readWhole, sizeOf, STL_HEADER } from "./pieces.js";
import {
  buffers,
  type Failure,
  type Packed,
  type RawLayer,
  type Reply,
  type Request,
  type Welded,
} from "./protocol.js";
import { rehearse } from "./rehearsal.js";
import { offerRest } from "./rest.js";
import { meshStep } from "./step-mesh.js";

/** Finished layers wait about this long, in ms, for others to go with. */
const BATCH = 40;

/** A worker that is to rehearse waits this long, in ms, in case a file is on its way already. */
const FIRST_IDLE = 100;

const port = self as unknown as MessagePort;
let engine: Engine;
let failedStart: Failure | undefined;

/** Where and why the engine panicked. Its hook tells the console alone. */
let panic: string | undefined;
const logError = console.error;
console.error = (...parts: unknown[]): void => {
  panic ??= /^panicked at .*\n.*/.exec(String(parts[0]))?.[0].replace("\n", " ");
  logError(...parts);
};

function reply(message: Reply): void {
  port.postMessage(message, buffers(message, 5));
}

async function load(
  id: number,
  file: Blob | Packed,
  name: string,
  files: Record<string, Blob | Packed>,
  surface: boolean,
  welded: Welded | undefined,
): Promise<number> {
  const named = new Map<string, Uint8Array>();
  for (const [key, blob] of Object.entries(files)) named.set(key, await readWhole(blob));
  const upload = engine.upload(sizeOf(file));
  try {
    if (welded) {
      upload.append(await readWhole(file.slice(0, STL_HEADER)));
      for (const part of welded.parts) {
        upload.appendWelded(part);
        // Giving it away frees it now, and not at some later collection.
        structuredClone(undefined, { transfer: [part.buffer] });
      }
    }
    await readPieces(welded ? file.slice(welded.end) : file, (piece) => upload.append(piece));
  } catch (error) {
    if (!(error instanceof Error)) upload.free();
    throw error;
  }
  engine.load(id, upload, name, named, surface);
  return engine.modelCount(id);
}

async function weld(facets: Blob | Packed, partSize: number): Promise<Uint8Array[]> {
  const parts: Uint8Array[] = [];
  await readPieces(facets, (part) => parts.push(engine.weld(part)), partSize);
  return parts;
}

/** The engine posts each layer to what it takes for a port. They go on in batches, which wakes the page less often. */
function paths(task: Packed, moves: number, preview: boolean): unknown {
  const layers: RawLayer[] = [];
  let sent = performance.now();
  const send = (): void => {
    if (layers.length > 0) reply({ layers: layers.splice(0) });
    sent = performance.now();
  };
  const postMessage = ({ layer }: { layer: RawLayer }): void => {
    layers.push(layer);
    if (performance.now() - sent > BATCH) send();
  };
  const band: unknown = engine.paths(task, moves, preview, { postMessage } as MessagePort);
  send();
  return band;
}

const WRAPPED = {
  load,
  paths,
  meshStep,
  partEnds: async (start: Blob | Packed, size: number) => engine.partEnds(await readWhole(start), size),
  weld,
};

const isWrapped = (method: string): method is keyof typeof WRAPPED => method in WRAPPED;

/** The engine throws its refusals as plain objects. An `Error` is a trap, after which its memory cannot be trusted. */
function failure(thrown: unknown): Failure {
  if (typeof thrown === "object" && thrown !== null && "fix" in thrown) return thrown as Failure;
  // The engine aborts in two ways: on a panic, which it logs first, and when it cannot have the memory that it asks for.
  const aborted = thrown instanceof WebAssembly.RuntimeError && /unreachable/i.test(thrown.message);
  return { code: "crashed", message: panic ?? (aborted ? "out of memory" : String(thrown)), fix: null };
}

/** The calls that bring a file. The rehearsal is over with the first of them. */
const FILE_CALLS = ["partEnds", "weld", "load"];

let rehearsal: Generator<void> | undefined;

/** Working ahead goes on for this long, in ms, before the worker looks for a call. */
const AHEAD = 2;

function* workAhead(): Generator<void> {
  try {
    for (let start = performance.now(); engine.workAhead();) {
      if (performance.now() - start < AHEAD) continue;
      yield;
      start = performance.now();
    }
  } catch (thrown) {
    reply({ failure: failure(thrown) });
  }
}

async function answer(request: Request): Promise<void> {
  try {
    if ("module" in request) {
      offerRest(initSync({ module: request.module }) as unknown as WebAssembly.Exports, request.rest);
      engine = new Engine();
      rehearsal = request.rehearses ? rehearse() : undefined;
      setTimeout(() => rehearsal && whenIdle(rehearsal), FIRST_IDLE);
    } else if (failedStart) {
      reply({ failure: failedStart });
    } else {
      const { method, args } = request;
      if (FILE_CALLS.includes(method)) rehearsal?.return(undefined);
      const call = isWrapped(method) ? WRAPPED[method] : engine[method];
      reply({ result: await Reflect.apply(call, engine, args) });
      if (method === "cut") whenIdle(workAhead());
    }
  } catch (thrown) {
    if ("module" in request) failedStart = { ...failure(thrown), atStart: true };
    else reply({ failure: failure(thrown) });
  }
}

port.onmessage = (event: MessageEvent<Request>): void => void answer(event.data);
