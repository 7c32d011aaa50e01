/**
 * The models on the bed, and their history.
 *
 * The list of items is never changed in place, so a step of undo is the old list. An item that the user has not
 * touched has no transform and no position: the slicer then places it exactly as the command line does.
 */

import type { Matrix3, Model, Placement, Settings, Slicer, Triangles, Vec2, Vec3 } from "isoslice";
import type { App } from "./app";
import type { Design } from "./designer";
import { Latest } from "./latest";
import { readAll, type Opening } from "./opening";
import { asProblem, type Problem } from "./problem";
import * as space from "./space";

const UNDO_STEPS = 30;
/** Edits of one kind that come closer together than this, in ms, are one step of undo. */
const MERGE_WITHIN = 1200;

export interface Item extends Placement {
  /** It stays the same through edits. */
  id: number;
  /** What a fractal or a formula was made from. */
  design?: Design;
}

interface OpenOptions {
  /** Makes the new plate from the items that were read. By default they replace it. */
  combine?: (opened: Item[]) => Item[];
  /** Names the kind of edit, if a run of them is one step of undo. */
  merge?: string;
  delay?: number;
  /** Takes a failure that would otherwise be shown as an alert. */
  failed?: (problem: Problem) => void;
}

let lastId = 0;

export const placementOf = ({ model, transform, position }: Item): Placement => ({ model, transform, position });

export class Plate {
  items: readonly Item[] = [];
  /** The free places that the slicer found, by item. */
  places = new Map<number, Vec2>();
  /** Counts the times that the camera should frame the plate anew. */
  framing = 0;
  meshesAwaited = 0;
  readonly loading = new Latest();

  #selected = 0;
  #past: (readonly Item[])[] = [];
  #future: (readonly Item[])[] = [];
  #lastEdit = { merge: "", time: 0 };
  #loaded = new Set<Model>();
  #meshes = new WeakMap<Model, Triangles | null>();
  #boxes = new WeakMap<Matrix3, { model: Model; box: space.Box }>();

  constructor(private readonly app: App) {}

  get selected(): Item | undefined {
    return this.items.find((item) => item.id === this.#selected) ?? this.items[0];
  }

  get canUndo(): boolean {
    return this.#past.length > 0;
  }

  get canRedo(): boolean {
    return this.#future.length > 0;
  }

  /** The settings that the gallery's solids print best with. */
  get suggested(): Settings {
    return Object.assign({}, ...this.items.map((item) => item.design?.entry?.settings)) as Settings;
  }

  select(item: Item): void {
    this.#selected = item.id;
    this.app.changed();
  }

  /** A model's surface. The first call asks for it, and gives null until it is there. */
  mesh(model: Model): Triangles | null {
    if (!this.#meshes.has(model)) {
      this.#meshes.set(model, null);
      const fetch = async () => {
        this.meshesAwaited++;
        try {
          this.#meshes.set(model, await (await this.app.pool()).triangles(model));
        } catch {
          // A model that cannot be drawn may well slice, and if it cannot the job says why.
        }
        this.meshesAwaited--;
        this.app.changed();
      };
      void fetch();
    }
    return this.#meshes.get(model) ?? null;
  }

  /** An item's box after its transform. Until a tilted model's surface is there, it is too big. */
  box({ model, transform }: Item): space.Box {
    if (!transform) return model.info;
    const known = this.#boxes.get(transform);
    if (known?.model === model) return known.box;
    const mesh = space.keepsAxes(transform) ? null : this.mesh(model);
    if (!mesh) return space.boxAround(space.cornersOf(model.info).map((corner) => space.apply(transform, corner)));
    const box = space.measure(mesh.positions, transform);
    this.#boxes.set(transform, { model, box });
    return box;
  }

  position(item: Item): Vec2 {
    const [x, y] = item.position ?? this.places.get(item.id) ?? space.centreOf(space.flatBox(this.app.choices.bed));
    return [x, y];
  }

  /** What takes a box to an item's place on the bed. */
  offset(item: Item, box = this.box(item)): Vec3 {
    const [[x, y], centre] = [this.position(item), space.centreOf(box)];
    return [x - centre[0], y - centre[1], -box.min[2]];
  }

  /** Reads models and settings, all or none. A later call takes this one's place. Gives the reason if they are refused. */
  async open(
    list: (signal: AbortSignal) => Opening[] | Promise<Opening[]>,
    { combine, merge, delay = 0, failed }: OpenOptions = {},
  ): Promise<Problem | null> {
    const { app } = this;
    const opened: Item[] = [];
    let problem: Problem | null = null;
    const read = async (signal: AbortSignal) => {
      const [slicer, openings] = await Promise.all([app.pool(), list(signal)]);
      return readAll(slicer, openings, signal, (model, design) => opened.push({ id: ++lastId, model, design }));
    };
    const place = (settingsFiles: Settings[]) => {
      for (const settings of settingsFiles) app.choices.merge(settings);
      if (!opened.length) return;
      if (!combine) app.view.showAll();
      app.view.dismissed.clear();
      if (!merge) this.framing++;
      this.#selected = opened[0].id;
      const items = combine?.(opened) ?? opened;
      for (const { model } of opened) this.#loaded.add(model);
      this.#commit(items, merge, 0);
      app.emit("iso-load", { models: opened.map((item) => item.model) });
    };
    const refuse = (error: unknown) => {
      problem = asProblem(error);
      if (failed) failed(problem);
      else app.fail(problem);
    };
    app.alert = null;
    app.changed();
    await this.loading.run(delay, read, place, refuse);
    this.#release(opened.map((item) => item.model));
    app.changed();
    return problem;
  }

  openFiles(files: File[], add = false): void {
    const combine = add ? (opened: Item[]) => [...this.items, ...opened] : undefined;
    void this.open(() => files.map((file) => ({ source: file, name: file.name })), { combine });
  }

  /** Follows the items' transforms by another. */
  transform(targets: readonly Item[], by: Matrix3, merge?: string): void {
    this.#edit(targets, (item) => ({ transform: space.multiply(by, item.transform ?? space.IDENTITY) }), merge);
  }

  /** Scales and looks again, as a fix for the wrong size does. */
  rescale(targets: readonly Item[], factor: number): void {
    this.framing++;
    this.#edit(targets, ({ transform = space.IDENTITY }) => ({
      transform: space.multiply(space.uniformScaling(factor), transform),
      position: undefined,
    }));
  }

  move(target: Item, position: Vec2): void {
    // The others are pinned where they are, or they would shuffle to make room.
    this.#edit(this.items, (item) => ({ position: item.id === target.id ? position : this.position(item) }), "move");
  }

  reset(item: Item): void {
    this.#edit([item], () => ({ transform: undefined, position: undefined }));
  }

  async orient(slicer: Slicer, item: Item): Promise<void> {
    const transform = await slicer.orient(placementOf(item), this.app.choices.settings);
    this.#edit([item], () => ({ transform }));
  }

  arrange(): void {
    this.framing++;
    this.#edit(this.items, () => ({ position: undefined }));
  }

  copy(item: Item): void {
    this.#selected = ++lastId;
    this.framing++;
    this.#commit([...this.items, { ...item, id: this.#selected, position: undefined }]);
  }

  remove(item: Item): void {
    this.#commit(this.items.filter(({ id }) => id !== item.id));
  }

  undo(): void {
    this.#travel(this.#past, this.#future);
  }

  redo(): void {
    this.#travel(this.#future, this.#past);
  }

  dispose(): void {
    this.loading.abort();
    [this.items, this.#past, this.#future] = [[], [], []];
    this.#release([...this.#loaded]);
  }

  #edit(targets: readonly Item[], change: (item: Item) => Partial<Item>, merge?: string): void {
    const isTarget = (item: Item) => targets.some(({ id }) => id === item.id);
    const items = this.items.map((item) => (isTarget(item) ? { ...item, ...change(item) } : item));
    this.#commit(items, merge);
  }

  #commit(items: readonly Item[], merge = "", delay?: number): void {
    const time = performance.now();
    if (!merge || merge !== this.#lastEdit.merge || time - this.#lastEdit.time > MERGE_WITHIN) {
      this.#past = [...this.#past, this.items].slice(-UNDO_STEPS);
    }
    this.#lastEdit = { merge, time };
    this.#future = [];
    this.#become(items, delay);
    this.#release([...this.#loaded]);
  }

  #travel(from: (readonly Item[])[], to: (readonly Item[])[]): void {
    const items = from.pop();
    if (!items) return;
    to.push(this.items);
    this.loading.abort();
    this.#lastEdit.merge = "";
    if (!items.some(({ model }) => model === this.items[0]?.model)) this.framing++;
    this.#become(items);
  }

  #become(items: readonly Item[], delay?: number): void {
    this.items = items;
    this.app.tools.clear();
    this.app.job.clear();
    this.app.job.restart(delay);
  }

  /** Frees those of the models that neither the plate nor its history holds. */
  #release(models: Model[]): void {
    const held = new Set([this.items, ...this.#past, ...this.#future].flat().map((item) => item.model));
    for (const model of models.filter((model) => !held.has(model))) {
      this.#loaded.delete(model);
      void this.app.pool().then((slicer) => slicer.release(model));
    }
  }
}
