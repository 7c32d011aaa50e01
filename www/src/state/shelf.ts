/**
 * Keeping the plates on the device, so that a reload does not lose them.
 *
 * What is kept is the layout, with each model given as the file that it came from and its number in that file. So an
 * edit writes a few bytes, however big the models are. A piece that was split or cut off gets a project file of its own.
 */

import { catalog, type Model, type Shape, type Slicer, type Volume } from "isoslice";
import { pause } from "../waiting";
import type { App } from "./app";
import type { Profiles } from "./choices";
import { clearRecords, readRecord, writeRecord, type TabRecord } from "./database";
import type { Design } from "./designer";
import { snapshot } from "./files";
import { itemsOf, modelsOf, newId, newPlate, type Item, type Layout, type PlateData } from "./layout";
import { modelsIn, origins, type Origin } from "./opening";
import { Refusal } from "./problem";
import { only, ownerOf } from "./settings";

const TAB_KEY = "isoslice-tab";
/** The least time between two writes, in ms. */
const WRITE_INTERVAL = 100;

interface ModelRef {
  file: string;
  index: number;
  /** To notice if a later release reads the file differently. */
  name: string;
}

type KeptItem = Omit<Item, "model" | "volumes"> & {
  model: ModelRef;
  volumes?: (Omit<Volume, "shape"> & { shape: Shape | ModelRef })[];
};

interface Kept extends TabRecord, Profiles {
  layout: Omit<Layout, "plates"> & { plates: (Omit<PlateData, "items"> & { items: KeptItem[] })[] };
  /** The fragment of the page's address. */
  link: string;
}

const randomKey = () => crypto.getRandomValues(new Uint32Array(3)).join("-");

/** It lasts through a reload, and differs between tabs. */
function tabKey(): string {
  try {
    const key = sessionStorage.getItem(TAB_KEY) ?? randomKey();
    sessionStorage.setItem(TAB_KEY, key);
    return key;
  } catch {
    return randomKey();
  }
}

export class Shelf {
  /** Whether what is on the plates could not be kept. */
  failed = false;
  /** Whether plates were brought back, until the user has taken note. */
  restored = false;

  readonly #tab = tabKey();
  readonly #keys = new WeakMap<Origin["file"], string>();
  /** The last layout that was handed to `#write`. Until there has been a model, the last visit's record stays. */
  #seen: Layout | null = null;
  #writing = false;

  constructor(private readonly app: App) {
    app.listeners.add(() => void this.#keepUp());
  }

  /** Brings back the last plates, unless the user has been quicker. With `link`, only plates that came of that link. */
  async restore(link?: string): Promise<boolean> {
    const { app } = this;
    const { project, opener, choices } = app;
    const found = await readRecord(this.#tab).catch(() => null);
    if (!project.empty || opener.loading.busy) return true;
    const kept = found?.record as Kept | undefined;
    if (!kept?.files.length || (link !== undefined && link !== kept.link)) return false;
    const loaded: Model[] = [];
    const place = (layout: Layout) => {
      const [samePrinter, sameMaterial] = [
        kept.printer === choices.edits.printer,
        kept.material === choices.edits.material,
      ];
      const suits = (key: string) => !ownerOf(key) || (samePrinter && (sameMaterial || ownerOf(key) === "printer"));
      project.amend({ ...layout, settings: only(layout.settings, suits) }, 0);
      if (!samePrinter) project.refit();
      this.restored = true;
    };
    const refuse = () =>
      app.fail(new Refusal("import", "The last plate could not be brought back. Open its files again."));
    app.changed();
    await opener.loading.run(0, (signal) => this.#read(kept, found!.files, loaded, signal), place, refuse);
    project.own(loaded);
    project.sweep();
    app.changed();
    return true;
  }

  /** Empties the plates, and leaves nothing of them on the device. */
  forget(): void {
    [this.restored, this.#seen] = [false, null];
    this.app.project.clear();
    clearRecords().catch(() => {});
  }

  async #keepUp(): Promise<void> {
    const { project } = this.app;
    if (this.#writing) return;
    this.#writing = true;
    while (project.layout !== this.#seen && (this.#seen || !project.empty)) {
      const layout = (this.#seen = project.layout);
      this.failed = await this.#write(layout).then(
        () => false,
        // An older plate must not come back as if it were this one.
        () =>
          writeRecord({ tab: this.#tab, time: Date.now(), files: [] }, new Map())
            .catch(() => {})
            .then(() => true),
      );
      await pause(WRITE_INTERVAL);
    }
    this.#writing = false;
  }

  async #write(layout: Layout): Promise<void> {
    const { printer, material } = this.app.choices.edits;
    for (const model of itemsOf(layout).flatMap(modelsOf)) {
      if (origins.has(model)) continue;
      const source = await (await this.app.pool()).saveProject({ plates: [{ objects: [{ model }] }] });
      origins.set(model, { file: { source, name: model.name, piece: true }, index: 0 });
    }
    if (!this.#seen) return;
    const files = new Map<string, Origin["file"]>();
    const refer = (model: Model): ModelRef => {
      const { file, index } = origins.get(model)!;
      const key = this.#keys.get(file) ?? randomKey();
      this.#keys.set(file, key);
      files.set(key, file);
      return { file: key, index, name: model.name };
    };
    const plates = layout.plates.map((plate) => ({
      ...plate,
      items: plate.items.map((item) => withModels(item, refer)),
    }));
    const record = { tab: this.#tab, time: Date.now(), files: [...files.keys()], link: location.hash };
    const kept: Kept = { ...record, printer, material, layout: { ...layout, plates } };
    // In a private window, WebKit's database takes bytes but no Blob.
    await writeRecord(kept, files).catch(async () => {
      for (const [key, file] of files) files.set(key, await withBuffers(file));
      await writeRecord(kept, files);
    });
  }

  /** `loaded` gets each model as it comes, to be freed even if a later one fails. */
  async #read(kept: Kept, files: Map<string, unknown>, loaded: Model[], signal: AbortSignal): Promise<Layout> {
    const slicer: Slicer = await this.app.pool();
    const byFile = new Map<string, Model[]>();
    for (const [key, stored] of files as Map<string, Origin["file"]>) {
      // In memory, it outlasts its record, which another tab may drop.
      const file = { ...stored, source: stored.source instanceof Blob ? await snapshot(stored.source) : stored.source };
      const models = modelsIn(await slicer.open(file.source, { name: file.name, files: file.files, signal }), file);
      loaded.push(...models);
      byFile.set(key, models);
      this.#keys.set(file, key);
    }
    const find = ({ file, index, name }: ModelRef): Model => {
      const model = byFile.get(file)?.[index];
      if (!model || (model.name !== name && !origins.get(model)!.file.piece)) throw new Error(`${name} is missing`);
      return model;
    };
    const revive = (item: KeptItem): Item => ({ ...withModels(item, find), id: newId(), design: current(item.design) });
    return {
      ...kept.layout,
      plates: kept.layout.plates.map((plate) => newPlate({ ...plate, items: plate.items.map(revive) })),
    };
  }
}

async function withBuffers({ source, files, ...rest }: Origin["file"]): Promise<Origin["file"]> {
  const read = async <T>(bytes: T) => (bytes instanceof Blob ? bytes.arrayBuffer() : bytes);
  const parts = Object.entries(files ?? {}).map(async ([name, bytes]) => [name, await read(bytes)] as const);
  return { ...rest, source: await read(source), files: files && Object.fromEntries(await Promise.all(parts)) };
}

/** An item with each of its models exchanged. */
function withModels<
  From extends object,
  To,
  Rest extends { model: From; volumes?: (Omit<Volume, "shape"> & { shape: Shape | From })[] },
>({ model, volumes, ...rest }: Rest & { model: From }, exchange: (model: From) => To) {
  const shapeOf = (shape: Shape | From) => (typeof shape === "string" ? shape : exchange(shape));
  return {
    ...rest,
    model: exchange(model),
    volumes: volumes?.map((volume) => ({ ...volume, shape: shapeOf(volume.shape) })),
  };
}

/** A design with this release's gallery entry. */
const current = (design?: Design): Design | undefined =>
  design && { ...design, entry: catalog.gallery.find(({ id }) => id === design.entry?.id) };
