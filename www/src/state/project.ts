/** The plates, and the models that they hold. Every change to the layout goes through here. */

import type { Model, Slicer } from "isoslice";
import type { App } from "./app";
import { arranged, refitted, spilled, type Arrangement } from "./arranging";
import { itemsOf, modelsOf, newLayout, newPlate, unplaced, type Item, type Layout, type PlateData } from "./layout";
import { isEmpty } from "./settings";

export class Project {
  layout = newLayout();
  /** Resolves when the reworking that is under way is over. */
  settled: Promise<void> = Promise.resolve();

  #reworks = 0;
  #stop = new AbortController();
  #loaded = new Set<Model>();

  constructor(private readonly app: App) {}

  get plates(): readonly PlateData[] {
    return this.layout.plates;
  }

  get current(): PlateData {
    return this.plates[this.layout.current];
  }

  get empty(): boolean {
    return this.plates.every((plate) => !plate.items.length);
  }

  get busy(): boolean {
    return this.#reworks > 0;
  }

  /** Changes the layout, as a step of undo. */
  commit(change: Partial<Layout>, merge?: string, delay?: number): void {
    this.app.history.record(merge);
    this.amend(change, delay);
  }

  /** Changes the layout as a part of the last step. */
  amend(change: Partial<Layout>, delay?: number): void {
    const { app } = this;
    const before = this.current;
    this.layout = { ...this.layout, ...change };
    const { id, items } = this.current;
    if (id !== before.id) {
      app.plate.framing++;
      app.view.showAll();
    }
    if (items !== before.items) {
      app.viewer.close();
      app.tools.clear();
      app.job.clear();
    }
    app.job.restart(delay);
    this.sweep();
  }

  /** The plates, with a change to the one on show. */
  with(change: Partial<PlateData>): Pick<Layout, "plates"> {
    return { plates: this.plates.with(this.layout.current, { ...this.current, ...change }) };
  }

  show(current: number): void {
    if (current !== this.layout.current) this.amend({ current }, 0);
  }

  /** Starts again with nothing. */
  clear(): void {
    this.app.opener.stop();
    this.stop();
    this.commit(newLayout());
  }

  addPlate(): void {
    this.commit({ plates: [...this.plates, newPlate()], current: this.plates.length });
  }

  removePlate(): void {
    const plates = this.plates.filter((plate) => plate !== this.current);
    if (plates.length) this.commit({ plates, current: Math.min(this.layout.current, plates.length - 1) });
  }

  /** Takes items of the plate on show to another, which is new if it is past the last. */
  moveTo(items: readonly Item[], index: number): void {
    if (index === this.layout.current) return;
    const plates = [...this.with({ items: this.current.items.filter((item) => !items.includes(item)) }).plates];
    const target = plates[index] ?? newPlate();
    plates[index] = { ...target, items: [...target.items, ...items.map(unplaced)] };
    this.app.plate.select(...items);
    this.commit({ plates, current: index });
    this.spill();
  }

  /** Sends what has no room on the plate on show to new plates. The view follows the selected item. */
  spill(): void {
    this.tidy(spilled, [this.current], true);
  }

  /** Suits every plate to another bed. */
  refit(): void {
    this.tidy(refitted, this.plates);
  }

  /** Places the items of the plate on show afresh. */
  arrange(): void {
    this.app.history.record();
    this.app.plate.framing++;
    this.tidy(arranged, [this.current]);
  }

  /** Packs everything on as few plates as it needs. A plate with events or settings of its own keeps its items. */
  arrangeAll(): void {
    const plain = this.plates.filter(({ events, settings }) => !events.length && isEmpty(settings));
    const items = plain.flatMap((plate) => plate.items).map(unplaced);
    const plates = this.plates.flatMap((plate) =>
      !plain.includes(plate) ? [plate] : plate === plain[0] ? [newPlate({ items })] : [],
    );
    this.commit({ plates, current: 0 });
    this.tidy(arranged, plates);
  }

  /** Lays out some plates again, as a part of the last step. What one has no room for goes on new ones after it. */
  tidy(arrangement: Arrangement, targets: readonly PlateData[], follow = false): void {
    const { app } = this;
    const ids = targets.map((plate) => plate.id);
    this.rework(async (slicer) => {
      const plates: PlateData[] = [];
      for (const plate of this.plates) {
        const wanted = ids.includes(plate.id) && plate.items.length > 0;
        const [items, ...rest] = wanted ? await arrangement(app, slicer, plate) : [plate.items];
        plates.push(items === plate.items ? plate : { ...plate, items });
        plates.push(...rest.map((items) => newPlate({ ...plate, name: undefined, items })));
      }
      return () => {
        if (plates.every((plate, i) => plate === this.plates[i])) return;
        const selected = follow && app.plate.selected?.id;
        const holder = plates.findIndex(({ items }) => items.some(({ id }) => id === selected));
        const current = holder < 0 ? plates.findIndex(({ id }) => id === this.current.id) : holder;
        this.amend({ plates, current }, 0);
      };
    });
  }

  /**
   * Queues a change that needs the slicer. `prepare` gives the function that makes it, and is run again if the plates
   * have changed in the meantime. Nothing is sliced until the queue is empty.
   */
  rework(prepare: (slicer: Slicer, signal: AbortSignal) => Promise<() => void>): void {
    const { app } = this;
    const { signal } = this.#stop;
    const run = async () => {
      const slicer = await app.pool();
      while (!signal.aborted) {
        const { plates } = this;
        const finish = await prepare(slicer, signal);
        if (plates === this.plates && !signal.aborted) return finish();
      }
    };
    this.#reworks++;
    this.settled = this.settled
      .then(run)
      .catch((error) => void (signal.aborted || app.fail(error)))
      .finally(() => {
        this.#reworks--;
        this.sweep();
        app.changed();
      });
    app.job.restart(0);
  }

  /** Gives up the reworking that is under way. */
  stop(): void {
    this.#stop.abort();
    this.#stop = new AbortController();
  }

  /** Takes charge of models. Each is freed once neither the layout nor its history holds it. */
  own(models: Model[]): void {
    for (const model of models) this.#loaded.add(model);
  }

  sweep(): void {
    // A rework may be about to place what it has made.
    if (this.busy) return;
    const held = new Set([this.layout, ...this.app.history.layouts].flatMap(itemsOf).flatMap(modelsOf));
    for (const model of [...this.#loaded].filter((model) => !held.has(model))) {
      this.#loaded.delete(model);
      void this.app.pool().then((slicer) => slicer.release(model));
    }
  }

  dispose(): void {
    this.stop();
    this.layout = newLayout();
    this.app.history.clear();
    this.sweep();
  }
}
