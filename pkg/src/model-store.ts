/** The files that have been loaded. Their bytes are kept, so that a new worker can be given them again. */

import { SlicerError } from "./error.js";
import { share, type Pool } from "./pool.js";
import type { PoolWorker } from "./pool-worker.js";
import type { StepFiles } from "./step.js";
import { sizeOf, STL_HEADER } from "./pieces.js";
import { withModels } from "./plates.js";
import type { ModelRef, Packed, PlacementRef, PlateRef, VolumeRef, Welded } from "./protocol.js";
import type { Bytes, LoadOptions, Model, OpenedProject, Placement, Plate, Source, Volume } from "./types.js";

export interface File {
  id: number;
  /** An array is given away when the file is read, so that can be done only once. */
  bytes: Blob | Packed;
  name: string;
  files: Record<string, Blob>;
  /** How many of its models have not been released, and how many files are made from them. */
  held: number;
  /** In place of bytes: how the lead worker makes it from the models of other files, which it keeps for that. */
  origin?: { make: (signal: AbortSignal | undefined) => Promise<void>; files: File[] };
}

/** Unlike `instanceof`, this also knows a buffer from another frame. */
const isBuffer = (source: Source): source is ArrayBuffer =>
  Object.prototype.toString.call(source) === "[object ArrayBuffer]";

/** A copy of a buffer's bytes as they are now. */
function copied(source: Source): Packed | undefined {
  if (!ArrayBuffer.isView(source)) return isBuffer(source) ? new Uint8Array(source.slice(0)) : undefined;
  return new Uint8Array(new Uint8Array(source.buffer, source.byteOffset, source.byteLength));
}

/** A copy of the bytes as they are now. */
export function toBlob(source: Source): Blob {
  if (source instanceof Blob) return source;
  if (ArrayBuffer.isView(source) || isBuffer(source) || typeof source === "string")
    return new Blob([source as BlobPart]);
  if (typeof source === "object" && source !== null && "solid" in source) return new Blob([JSON.stringify(source)]);
  throw new SlicerError("usage", "expected a Blob, a buffer, a file's text or a solid description");
}

export async function toBytes(source: Bytes | string): Promise<Uint8Array<ArrayBuffer>> {
  return new Uint8Array(await toBlob(source).arrayBuffer());
}

/**
 * A Blob as a worker can take it. Handed over as it is, it is never all in memory. But Node cannot hand over one that
 * is backed by a file, and on a page from the disk WebKit's workers can read none.
 */
async function forWorker(bytes: Blob | Packed): Promise<Blob | Packed> {
  const isServed = typeof location !== "undefined" && /^https?:$/.test(location.protocol) && self.origin !== "null";
  return isServed ? bytes : inMemory(bytes);
}

async function inMemory(bytes: Blob | Packed): Promise<Packed> {
  if (!(bytes instanceof Blob)) return bytes;
  return toBytes(bytes).catch((cause: unknown) => {
    throw new SlicerError("import", `the file cannot be read: ${String(cause)}`);
  });
}

/** The core gives a smaller file, in bytes, no parts, so it need not be asked. */
const LEAST_PARTED = 2 << 20;

export class ModelStore {
  readonly #models = new WeakMap<Model, { file: File; index: number; released: boolean }>();
  #nextId = 0;

  constructor(
    private readonly pool: Pool,
    private readonly step: StepFiles,
  ) {}

  private get lead(): PoolWorker {
    return this.pool[0];
  }

  /** Takes the bytes, without reading them yet. If that will be done only `once`, they are copied less often. */
  file(source: Source, options: LoadOptions, once = false): File {
    const name = String(options.name ?? (source instanceof Blob && "name" in source ? source.name : "model"));
    const files = Object.entries(options.files ?? {}).map(([key, bytes]) => [key, toBlob(bytes)] as const);
    const bytes = (once ? copied(source) : undefined) ?? toBlob(source);
    return { id: this.#nextId++, bytes, name, files: Object.fromEntries(files), held: 0 };
  }

  /** Has the lead worker read the file, and gives the number of its models. */
  async read(file: File, signal: AbortSignal | undefined, surface = false): Promise<number> {
    // Each reading of a Blob starts slowly, so a small file is read just once, here.
    const given = sizeOf(file.bytes) < LEAST_PARTED ? await inMemory(file.bytes) : file.bytes;
    const mesh = await this.step.asMesh(given, signal);
    if (mesh !== given) file.bytes = mesh;
    for (const [key, part] of Object.entries(file.files)) file.files[key] = await this.step.asMesh(part, signal);
    const parts = Object.entries(file.files).map(async ([key, part]) => [key, await forWorker(part)] as const);
    const [bytes, named] = await Promise.all([forWorker(mesh), Promise.all(parts).then(Object.fromEntries)]);
    const welded = await this.#weld(bytes, signal);
    const count = await this.lead.call("load", [file.id, bytes, file.name, named, surface, welded], { signal });
    this.lead.files.add(file.id);
    return count;
  }

  /** Has all the workers read, weld and link the parts of a large binary STL. Any other file has none. */
  async #weld(bytes: Blob | Packed, signal: AbortSignal | undefined): Promise<Welded | undefined> {
    if (sizeOf(bytes) < LEAST_PARTED) return undefined;
    const ends = await this.lead.call("partEnds", [bytes.slice(0, STL_HEADER), sizeOf(bytes)], { signal });
    const [start, second, end] = [ends[0], ends[1], ends.at(-1)];
    if (start === undefined || second === undefined || end === undefined) return undefined;
    // Opening a Blob takes as long as reading a part, so each worker gets one stretch of many.
    const count = Math.min(this.pool.length, ends.length - 1);
    const border = (index: number): number | undefined => ends[Math.round((index * (ends.length - 1)) / count)];
    const weld = (worker: PoolWorker, index: number): Promise<Packed[]> =>
      worker.call("weld", [bytes.slice(border(index), border(index + 1)), second - start], { signal });
    return { parts: (await share(this.pool, count, weld)).flat(), end };
  }

  async load(file: File, signal: AbortSignal | undefined): Promise<Model[]> {
    await this.read(file, signal);
    try {
      const models = await this.lead.call("describe", [file.id], { signal });
      signal?.throwIfAborted();
      models.forEach((model, index) => this.#models.set(model, { file, index, released: false }));
      file.held = models.length;
      return models;
    } catch (error) {
      this.forget(file);
      throw error;
    }
  }

  async open(file: File, signal: AbortSignal | undefined): Promise<OpenedProject[]> {
    try {
      await this.#provide(file, signal);
      const contents = await this.lead.call("open", [file.id], { signal });
      signal?.throwIfAborted();
      contents.models.forEach((model, index) =>
        this.#models.set(model, { file, index: contents.first + index, released: false }),
      );
      file.held = contents.models.length;
      return withModels(contents);
    } catch (error) {
      this.forget(file);
      throw error;
    }
  }

  /** The pieces that `part` has the lead worker make of a placement, as a file of this id. */
  async pieces(
    placement: Placement,
    signal: AbortSignal | undefined,
    part: (id: number, ref: PlacementRef, signal: AbortSignal | undefined) => Promise<void>,
  ): Promise<Placement[]> {
    const [id, ref] = [this.#nextId++, await this.refer(placement, signal)];
    const shapes = (placement.volumes ?? []).flatMap(({ shape }) => (typeof shape === "string" ? [] : [shape]));
    const files = [placement.model, ...shapes].map((model) => this.#entry(model).file);
    files.forEach((file) => file.held++);
    const make = async (signal: AbortSignal | undefined): Promise<void> => {
      for (const file of files) await this.#provide(file, signal);
      await part(id, ref, signal);
    };
    const file = { id, bytes: new Uint8Array(), name: "", files: {}, held: 0, origin: { make, files } };
    return (await this.open(file, signal)).flatMap(({ plates }) => plates.flatMap(({ objects }) => objects));
  }

  /** Gives the lead worker the file, unless it has it. */
  async #provide(file: File, signal: AbortSignal | undefined): Promise<void> {
    if (this.lead.files.has(file.id)) return;
    await (file.origin ? file.origin.make(signal) : this.read(file, signal));
    this.lead.files.add(file.id);
  }

  #entry(model: Model): { file: File; index: number } {
    const entry = this.#models.get(model);
    if (!entry || entry.released)
      throw new SlicerError("usage", "the model was released, or not loaded by this slicer");
    return entry;
  }

  async #referTo(model: Model, signal: AbortSignal | undefined): Promise<ModelRef> {
    const { file, index } = this.#entry(model);
    await this.#provide(file, signal);
    return { file: file.id, index };
  }

  async #referVolume({ shape, ...rest }: Volume, signal: AbortSignal | undefined): Promise<VolumeRef> {
    if (typeof shape === "string") return { ...rest, shape };
    const { file, index } = await this.#referTo(shape, signal);
    return { ...rest, model: [file, index] };
  }

  isModel(input: unknown): input is Model {
    return this.#models.has(input as Model);
  }

  release(model: Model): void {
    const entry = this.#models.get(model);
    if (!entry || entry.released) return;
    entry.released = true;
    this.#letGo(entry.file);
  }

  #letGo(file: File): void {
    if (--file.held === 0) this.forget(file);
  }

  forget(file: File): void {
    file.bytes = new Uint8Array();
    file.files = {};
    file.origin?.files.splice(0).forEach((source) => this.#letGo(source));
    if (this.lead.files.delete(file.id)) this.lead.call("release", [file.id]).catch(() => undefined);
  }

  /** The placement as the lead worker knows it, which is given its file again if it has lost it. */
  async refer({ model, volumes = [], ...rest }: Placement, signal: AbortSignal | undefined): Promise<PlacementRef> {
    const refs: VolumeRef[] = [];
    for (const volume of volumes) refs.push(await this.#referVolume(volume, signal));
    return { ...rest, ...(await this.#referTo(model, signal)), volumes: refs };
  }

  /** Runs `work` on the model as its file has it, before any hole was closed. */
  async unrepaired<T>(
    placement: Placement,
    signal: AbortSignal | undefined,
    work: (ref: PlacementRef) => Promise<T>,
  ): Promise<T> {
    const ref = await this.refer(placement, signal);
    const entry = this.#models.get(placement.model);
    if (!entry || entry.file.origin || placement.model.info.notices.length === 0) return work(ref);
    const copy = { ...entry.file, id: this.#nextId++ };
    try {
      await this.read(copy, signal, true);
      return await work({ ...ref, file: copy.id });
    } finally {
      this.forget(copy);
    }
  }

  async referAll(plate: Placement[], signal: AbortSignal | undefined): Promise<PlacementRef[]> {
    const refs: PlacementRef[] = [];
    for (const placement of plate) refs.push(await this.refer(placement, signal));
    return refs;
  }

  async referPlate(plate: Plate, signal: AbortSignal | undefined): Promise<PlateRef> {
    return { ...plate, objects: await this.referAll(plate.objects, signal) };
  }
}
