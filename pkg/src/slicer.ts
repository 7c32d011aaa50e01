/** The public API, over a pool of workers. */

import { SlicerError } from "./error.js";
import { Job, type Pool } from "./job.js";
import { Lane } from "./lane.js";
import { Library, toBytes, type File } from "./library.js";
import { platform } from "./platform.js";
import type { PlacementRef } from "./protocol.js";
import { StepFiles } from "./step.js";
import type { Placement, Settings, Slicer, SlicerOptions } from "./types.js";

/** Past this many workers, the stages that run once take most of the time. */
const DEFAULT_MOST_WORKERS = 8;
const MOST_WORKERS = 64;

/** Starts a pool of workers. Call `dispose` when done with it. */
export async function createSlicer(options: SlicerOptions = {}): Promise<Slicer> {
  const { workers } = options;
  if (workers !== undefined && !(Number.isInteger(workers) && workers >= 1 && workers <= MOST_WORKERS)) {
    throw new SlicerError("usage", `workers must be a whole number from 1 to ${MOST_WORKERS}, not ${workers}`);
  }
  const host = await platform(options);
  const lead = new Lane(host);
  const others = (workers ?? Math.min(host.cores, DEFAULT_MOST_WORKERS)) - 1;
  const pool: Pool = [lead, ...Array.from({ length: others }, () => new Lane(host))];
  const step = new StepFiles(host, options.stepReader);
  const dispose = (): void => {
    pool.forEach((lane) => lane.dispose());
    step.dispose();
    host.dispose();
  };
  await host.module.catch((error: unknown) => {
    dispose();
    throw error;
  });
  return { ...operations(pool, step), dispose };
}

function operations(pool: Pool, step: StepFiles): Omit<Slicer, "dispose"> {
  const [lead] = pool;
  const library = new Library(lead, step);
  const homes: Lane[] = [];
  /** The last file that was sliced without being loaded first. It is kept in case it comes again. */
  let passing: File | undefined;
  let last: Promise<unknown> = Promise.resolve();

  /** Work that uses the lead's models takes turns. Its caller hears of an abort at once, before the turn is over. */
  function inTurn<T>(signal: AbortSignal | undefined, work: () => Promise<T>): Promise<T> {
    const result = last.then(() => {
      signal?.throwIfAborted();
      return work();
    });
    last = result.catch(() => undefined);
    if (!signal) return result;
    return new Promise((resolve, reject) => {
      const abort = (): void => reject(signal.reason as Error);
      if (signal.aborted) abort();
      signal.addEventListener("abort", abort);
      void result.then(resolve, reject).finally(() => signal.removeEventListener("abort", abort));
    });
  }

  function withModel<T>(
    placement: Placement,
    signal: AbortSignal | undefined,
    work: (ref: PlacementRef) => Promise<T>,
  ): Promise<T> {
    const fixed = snapshot(placement);
    return inTurn(signal, async () => work(await library.refer(fixed, signal)));
  }

  async function pass(file: File, signal: AbortSignal | undefined): Promise<PlacementRef[]> {
    const count = await library.read(file, signal);
    if (passing) library.forget(passing);
    passing = file;
    return Array.from({ length: count }, (_, index) => ({ file: file.id, index }));
  }

  const idlest = (): Lane => pool.reduce((best, lane) => (lane.load <= best.load ? lane : best));

  return {
    async slice(input, settings, options = {}) {
      const { signal } = options;
      const plain = given(settings);
      if (options.date !== undefined && !Number.isFinite(options.date.getTime?.()))
        throw new SlicerError("usage", "date must be a valid Date");
      const plate = Array.isArray(input)
        ? input.map(snapshot)
        : library.isModel(input)
          ? [{ model: input }]
          : library.file(input, options, true);
      return inTurn(signal, async () => {
        const job = new Job(pool, options, homes);
        return job.slice(await (Array.isArray(plate) ? library.referAll(plate, signal) : pass(plate, signal)), plain);
      });
    },
    async load(source, options = {}) {
      const file = library.file(source, options);
      return inTurn(options.signal, () => library.load(file, options.signal));
    },
    release: (model) => void inTurn(undefined, () => Promise.resolve(library.release(model))),
    triangles: async (model, { signal } = {}) =>
      withModel({ model }, signal, (ref) => lead.call("triangles", [ref], { signal })),
    async arrange(plate, settings) {
      const [fixed, plain] = [plate.map(snapshot), given(settings)];
      return inTurn(undefined, async () => lead.call("arrange", [await library.referAll(fixed, undefined), plain]));
    },
    async orient(placement, settings) {
      const plain = given(settings);
      return withModel(placement, undefined, (ref) => lead.call("orient", [ref, plain]));
    },
    async explain(plate, settings, layer, options = {}) {
      const [{ signal }, fixed, plain] = [options, plate.map(snapshot), given(settings)];
      if (!Number.isInteger(layer) || layer < 0) throw new SlicerError("usage", `there is no layer ${layer}`);
      return inTurn(signal, async () => {
        await new Job(pool, options).cut(await library.referAll(fixed, signal), plain);
        return lead.call("explain", [layer], { signal });
      });
    },
    async contours(placement, { field, step, tolerance, signal }) {
      const [fixed, text] = [snapshot(placement), String(field)];
      const cut = (ref: PlacementRef) => lead.call("contours", [ref, text, Number(step), tolerance], { signal });
      // Geodesic contours need a closed surface. Those of a formula must not run over a patch that repair added.
      return text === "geodesic"
        ? withModel(fixed, signal, cut)
        : inTurn(signal, () => library.unrepaired(fixed, signal, cut));
    },
    exportContours: async (contours, format) =>
      new Blob([await idlest().call("exportContours", [contours, String(format)])]),
    async mould(placement, { signal, ...options }) {
      const mould = await withModel(placement, signal, (ref) => lead.call("mould", [ref, given(options)], { signal }));
      return {
        ...mould,
        parts: mould.parts.map(({ name, stl }) => ({ name, stl: new Blob([stl], { type: "model/stl" }) })),
      };
    },
    async exportModel(placement, format, settings, { signal, thickness } = {}) {
      const plain = given(settings);
      const bytes = await withModel(placement, signal, (ref) =>
        lead.call("exportModel", [ref, String(format), plain, thickness], { signal }),
      );
      return new Blob([bytes], { type: format === "svg" ? "image/svg+xml" : "" });
    },
    resolveSettings: async (settings) => idlest().call("resolveSettings", [given(settings)]),
    readSettings: async (file) => idlest().call("readSettings", [await toBytes(file)]),
    readVendorGcode: async (file) => idlest().call("readVendorGcode", [await toBytes(file)]),
    checkFormula: (formula) => idlest().call("checkFormula", [String(formula)]),
    patternSample: (pattern) => idlest().call("patternSample", [String(pattern)]),
  };
}

/** The settings as they are now, without the keys that are undefined. A call may wait its turn while they change. */
function given<T = Settings>(settings: T | undefined): T {
  try {
    return JSON.parse(JSON.stringify(settings ?? {})) as T;
  } catch (cause) {
    throw new SlicerError("usage", `settings must be plain data: ${String(cause)}`);
  }
}

function snapshot(placement: Placement): Placement {
  if (!placement?.model)
    throw new SlicerError("usage", "a placement is an object with a loaded model under the key model");
  const { model, transform, position } = placement;
  return { model, ...(transform && { transform: [...transform] }), ...(position && { position: [...position] }) };
}
