/** The public API, over a pool of workers. */

import { SlicerError } from "./error.js";
import { Job } from "./job.js";
import type { Affinity, Pool } from "./pool.js";
import { PoolWorker } from "./pool-worker.js";
import { ModelStore, toBlob, toBytes, type File } from "./model-store.js";
import { platform } from "./platform.js";
import { StepFiles } from "./step.js";
import { fixed, fixedPlate, given, isPlate } from "./plates.js";
import type { PlacementRef, PlateRef } from "./protocol.js";
import type { Placement, Progress, SlicedPlates, Slicer, SlicerOptions } from "./types.js";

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
  const lead = new PoolWorker(host);
  const others = (workers ?? Math.min(host.cores, DEFAULT_MOST_WORKERS)) - 1;
  const pool: Pool = [lead, ...Array.from({ length: others }, () => new PoolWorker(host))];
  const step = new StepFiles(host, options.stepReader);
  const dispose = (): void => {
    pool.forEach((worker) => worker.dispose());
    step.dispose();
    host.dispose();
  };
  const module = await host.module.catch((error: unknown) => {
    dispose();
    throw error;
  });
  // The lead is the one that rehearses: it reads the model, and so knows first when to stop.
  pool.forEach((worker) => worker.prepare(module, worker === lead && (options.warmUp ?? host.isBrowser)));
  return { ...operations(pool, step), dispose };
}

function operations(pool: Pool, step: StepFiles): Omit<Slicer, "dispose"> {
  const [lead] = pool;
  const store = new ModelStore(pool, step);
  const affinity: Affinity = [];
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
    const now = fixed(placement);
    return inTurn(signal, async () => work(await store.refer(now, signal)));
  }

  async function pass(file: File, signal: AbortSignal | undefined): Promise<PlateRef> {
    const count = await store.read(file, signal);
    if (passing) store.forget(passing);
    passing = file;
    return { objects: Array.from({ length: count }, (_, index) => ({ file: file.id, index })) };
  }

  const finishZip = async (signal: AbortSignal | undefined): Promise<Blob> =>
    new Blob([await lead.call("finishZip", [], { signal })], { type: "application/zip" });

  const idlest = (): PoolWorker => pool.reduce((best, worker) => (worker.load <= best.load ? worker : best));

  return {
    async slice(input, settings, options = {}) {
      const { signal } = options;
      const plain = given(settings);
      checkDate(options.date);
      if (Array.isArray(input) || isPlate(input) || store.isModel(input)) {
        const plate = fixedPlate(store.isModel(input) ? [{ model: input }] : input);
        return inTurn(signal, () => new Job(pool, options, affinity).slice(store.referPlate(plate, signal), plain));
      }
      const file = store.file(input, options, true);
      return inTurn(signal, () => new Job(pool, options, affinity).slice(pass(file, signal), plain));
    },
    async slicePlates(plates, settings, { signal, date, onProgress } = {}) {
      const plain = given(settings);
      const due = [...plates.map(fixedPlate).entries()].filter(([, { objects }]) => objects.length > 0);
      if (due.length === 0) throw new SlicerError("usage", "there is no model on any plate");
      checkDate(date);
      return inTurn(signal, async () => {
        const sliced: SlicedPlates["plates"] = [];
        await lead.call("startZip", [], { signal });
        for (const [plate, each] of due) {
          const tell = ({ stage, fraction }: Progress): void =>
            onProgress?.({ stage, plate, fraction: (sliced.length + fraction) / due.length });
          const job = new Job(pool, { ...(signal && { signal }), ...(date && { date }), onProgress: tell }, affinity);
          const result = await job.slice(store.referPlate(each, signal), plain).catch((error: unknown) => {
            if (!(error instanceof SlicerError)) throw error;
            throw new SlicerError(error.code, `plate ${plate + 1}: ${error.message}`, error.fix);
          });
          const gcode = await toBytes(result.gcode);
          const file = await lead.call("addPlateToZip", [plate + 1, each.name ?? "", gcode, plain], { signal });
          sliced.push({ ...result, plate, file });
        }
        return { zip: await finishZip(signal), plates: sliced };
      });
    },
    async packGcode(gcode, settings, { format } = {}) {
      const plain = given(settings);
      const packed = await idlest().call("packGcode", [await toBytes(gcode), plain, format && String(format)]);
      const type = packed.format === "gcode" ? "text/x-gcode" : "application/octet-stream";
      return { file: new Blob([packed.file], { type }), format: packed.format };
    },
    async zip(files, { signal } = {}) {
      const now = new Map(files.map(({ name, content }) => [String(name), toBlob(content)]));
      if (now.size < files.length) throw new SlicerError("usage", "two files of a zip have the same name");
      return inTurn(signal, async () => {
        await lead.call("startZip", [], { signal });
        for (const [name, content] of now) await lead.call("addToZip", [name, await toBytes(content)], { signal });
        return finishZip(signal);
      });
    },
    async open(source, options = {}) {
      const file = store.file(source, options);
      return inTurn(options.signal, () => store.open(file, options.signal));
    },
    async saveProject({ name = "", plates, settings }, { signal } = {}) {
      const [now, plain] = [plates.map(fixedPlate), given(settings)];
      return inTurn(signal, async () => {
        const refs: PlateRef[] = [];
        for (const plate of now) refs.push(await store.referPlate(plate, signal));
        return new Blob([await lead.call("saveProject", [String(name), refs, plain], { signal })], {
          type: "model/3mf",
        });
      });
    },
    async split(placement, { signal } = {}) {
      const now = fixed(placement);
      return inTurn(signal, () =>
        store.pieces(now, signal, (id, ref, signal) => lead.call("split", [id, ref], { signal })),
      );
    },
    async cut(placement, { point, normal = [0, 0, 1] }, { signal } = {}) {
      const [now, plane] = [fixed(placement), [...point, ...normal]];
      const pieces = await inTurn(signal, () =>
        store.pieces(now, signal, (id, ref, signal) => lead.call("cutObject", [id, ref, plane], { signal })),
      );
      return pieces as [Placement, Placement];
    },
    async arrangePlates(objects, settings) {
      const [now, plain] = [objects.map(fixed), given(settings)];
      const plates = await inTurn(undefined, async () =>
        lead.call("arrangePlates", [await store.referAll(now, undefined), plain]),
      );
      return plates.map((plate) =>
        plate.map((place) => {
          const object = now[place.index] as Placement;
          return { ...object, ...place, ...(object.sink && { sink: Math.max(object.sink, 0) }) };
        }),
      );
    },
    async centre(objects, settings) {
      const [now, plain] = [objects.map(fixed), given(settings)];
      return inTurn(undefined, async () => lead.call("centre", [await store.referAll(now, undefined), plain]));
    },
    async load(source, options = {}) {
      const file = store.file(source, options);
      return inTurn(options.signal, () => store.load(file, options.signal));
    },
    release: (model) => void inTurn(undefined, () => Promise.resolve(store.release(model))),
    triangles: async (model, { signal } = {}) =>
      withModel({ model }, signal, (ref) => lead.call("triangles", [ref], { signal })),
    async arrange(plate, settings) {
      const [now, plain] = [plate.map(fixed), given(settings)];
      return inTurn(undefined, async () => lead.call("arrange", [await store.referAll(now, undefined), plain]));
    },
    async orient(placement, settings) {
      const plain = given(settings);
      return withModel(placement, undefined, (ref) => lead.call("orient", [ref, plain]));
    },
    async explain(plate, settings, layer, options = {}) {
      const [{ signal }, now, plain] = [options, fixedPlate(plate), given(settings)];
      if (!Number.isInteger(layer) || layer < 0) throw new SlicerError("usage", `there is no layer ${layer}`);
      return inTurn(signal, async () => {
        await new Job(pool, options).cut(store.referPlate(now, signal), plain);
        return lead.call("explain", [layer], { signal });
      });
    },
    async contours(placement, { field, step, tolerance, signal }) {
      const [now, text] = [fixed(placement), String(field)];
      const cut = (ref: PlacementRef) => lead.call("contours", [ref, text, Number(step), tolerance], { signal });
      // Geodesic contours need a closed surface. Those of a formula must not run over a patch that repair added.
      return text === "geodesic"
        ? withModel(now, signal, cut)
        : inTurn(signal, () => store.unrepaired(now, signal, cut));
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
    async mouldHalves(placement, { signal, ...options }) {
      const { halves, ...rest } = await withModel(placement, signal, (ref) =>
        lead.call("mouldHalves", [ref, given(options)], { signal }),
      );
      return { ...rest, halves: halves.map((half) => ({ ...half, stl: new Blob([half.stl], { type: "model/stl" }) })) };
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
    readProfile: async (file, options) =>
      idlest().call("readProfile", [await toBytes(file), Array.from(options?.presets ?? [], String)]),
    listPresets: async (file) => idlest().call("listPresets", [await toBytes(file)]),
    newPrinter: async (facts) => idlest().call("newPrinter", [given(facts)]),
    async calibration(request, settings) {
      const made = await idlest().call("calibration", [given(request), given(settings)]);
      return { ...made, project: new Blob([made.project], { type: "model/3mf" }) };
    },
    readVendorGcode: async (file) => idlest().call("readVendorGcode", [await toBytes(file)]),
    checkDescription: async (description) => idlest().call("checkDescription", [JSON.stringify(description ?? null)]),
    checkFormula: (formula) => idlest().call("checkFormula", [String(formula)]),
    patternSample: (pattern) => idlest().call("patternSample", [String(pattern)]),
  };
}

function checkDate(date: Date | undefined): void {
  if (date !== undefined && !Number.isFinite(date.getTime?.()))
    throw new SlicerError("usage", "date must be a valid Date");
}
