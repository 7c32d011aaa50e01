/** The plate on show: where its items are, which is selected, and edits to them. */

import type { Matrix3, Model, Placement, Slicer, Triangles, Vec2, Vec3 } from "isoslice";
import type { App } from "./app";
import { nameOf, newId, unplaced, type Item } from "./layout";
import { Refusal } from "./problem";
import { unitShape } from "./samples";
import * as space from "./space";
import { piecesOf, type Piece } from "./volumes";

export class Plate {
  /** The free places that the slicer found, by item. */
  places = new Map<number, Vec2>();
  /** Counts the times that the camera should frame the plate anew. */
  framing = 0;
  meshesAwaited = 0;

  /** The ids of the selected items. The last is the one that was chosen last. */
  #selected: number[] = [];
  #meshes = new WeakMap<Model, Triangles | null>();
  /** The last box that was measured for each item, since that takes every point of its surface. */
  #boxes = new WeakMap<Model, Map<number, { of: unknown[]; box: space.Box }>>();

  constructor(private readonly app: App) {}

  get items(): readonly Item[] {
    return this.app.project.current.items;
  }

  /** It is empty only if the plate is. */
  get selection(): Item[] {
    const byId = new Map(this.items.map((item) => [item.id, item]));
    const chosen = this.#selected.flatMap((id) => byId.get(id) ?? []);
    return chosen.length ? chosen : this.items.slice(0, 1);
  }

  /** The one of the selection that is meant where only one can be. */
  get selected(): Item | undefined {
    return this.selection.at(-1);
  }

  select(...items: Item[]): void {
    this.#selected = items.map(({ id }) => id);
    this.app.changed();
  }

  /** Adds an item to the selection, or takes it out unless it is the only one. */
  toggle(item: Item): void {
    const others = this.selection.filter((one) => one !== item);
    this.select(...(others.length && this.selection.includes(item) ? others : [...others, item]));
  }

  /** A shape's surface. The first call for a model asks for it, and gives null until it is there. */
  mesh(model: Piece["shape"]): Triangles | null {
    if (typeof model === "string") return unitShape(model);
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

  /** The box round an item's parts, after its transform. Until a tilted model's surface is there, it is too big. */
  box(item: Item): space.Box {
    const of = [item.transform, item.volumes];
    const measured = this.#boxes.get(item.model) ?? this.#boxes.set(item.model, new Map()).get(item.model)!;
    const known = measured.get(item.id);
    if (known?.of.every((input, i) => input === of[i])) return known.box;
    let exact = true;
    const corners = piecesOf(item).flatMap(({ shape, bounds, transform, offset }) => {
      const mesh = space.keepsAxes(transform) ? undefined : this.mesh(shape);
      if (mesh === null) exact = false;
      const points = mesh
        ? space.cornersOf(space.measure(mesh.positions, transform))
        : space.cornersOf(bounds).map((corner) => space.apply(transform, corner));
      return points.map((point) => space.add(point, offset));
    });
    const box = space.boxAround(corners);
    if (exact) measured.set(item.id, { of, box });
    return box;
  }

  position(item: Item): Vec2 {
    const found = this.items.length > 1 ? this.places.get(item.id) : undefined;
    const [x, y] = item.position ?? found ?? space.centreOf(space.flatBox(this.app.choices.bed));
    return [x, y];
  }

  /** The box round items where they stand. */
  bounds(items: readonly Item[]): space.Box {
    return space.boxAround(items.flatMap((item) => space.cornersOf(space.shifted(this.box(item), this.offset(item)))));
  }

  /** What takes an item to its place on the bed. */
  offset(item: Item): Vec3 {
    return space.add(this.offsetOf(this.box(item), item), [0, 0, -(item.sink ?? 0)]);
  }

  /** What stands a box on the bed, in an item's place. */
  offsetOf(box: space.Box, item: Item): Vec3 {
    const [[x, y], centre] = [this.position(item), space.centreOf(box)];
    return [x - centre[0], y - centre[1], -box.min[2]];
  }

  edit(targets: readonly Item[], change: (item: Item) => Partial<Item>, merge?: string): void {
    const isTarget = (item: Item) => targets.some(({ id }) => id === item.id);
    const items = this.items.map((item) => (isTarget(item) ? { ...item, ...change(item) } : item));
    this.#commit(items, merge);
  }

  /** Follows the items' transforms by another. */
  transform(targets: readonly Item[], by: Matrix3): void {
    this.edit(targets, (item) => this.#transformed(item, space.multiply(by, item.transform ?? space.IDENTITY)));
  }

  /**
   * Gives the function that transforms items as one, from where they are now. All its calls are one step of undo, and
   * each takes the place of the one before. Items that are tipped over stay in their own places.
   */
  transformer(targets: readonly Item[]): (by: Matrix3) => void {
    const { project } = this.app;
    const before = this.items.length > 1 ? this.items.map((item) => this.#pinned(item)) : this.items;
    const pivot = space.centreOf(this.bounds(targets));
    const offsets = new Map(targets.map((item) => [item.id, space.add(this.offset(item), pivot, -1)]));
    let begun = false;
    return (by) => {
      const level = [2, 5, 6, 7].every((i) => by[i] === 0);
      const items = before.map((item): Item => {
        const offset = offsets.get(item.id);
        if (!offset) return item;
        const made = { ...item, ...this.#transformed(item, space.multiply(by, item.transform ?? space.IDENTITY)) };
        if (!level || targets.length === 1) return made;
        const [x, y] = space.add(space.add(space.centreOf(this.box(made)), space.apply(by, offset)), pivot);
        return { ...made, position: [x, y] };
      });
      if (begun) project.amend(project.with({ items }));
      else this.#commit(items);
      begun = true;
    };
  }

  /** Scales and looks again, as a fix for the wrong size does. */
  rescale(targets: readonly Item[], factor: number): void {
    this.framing++;
    this.transform(targets, space.uniformScaling(factor));
    this.edit(targets, unplaced);
    this.app.project.spill();
  }

  /** Shifts items together, so that the middle of the box round them is at `to`. */
  move(targets: readonly Item[], to: Vec2): void {
    const from = this.middleOf(targets);
    // The others are pinned where they are, or they would shuffle to make room.
    const place = (item: Item): Partial<Item> => {
      const [x, y] = this.position(item);
      return {
        position: targets.some(({ id }) => id === item.id) ? [x - from[0] + to[0], y - from[1] + to[1]] : [x, y],
      };
    };
    this.edit(this.items, place, "move");
  }

  middleOf(items: readonly Item[]): Vec2 {
    const [x, y] = items.length === 1 ? this.position(items[0]) : space.centreOf(this.bounds(items));
    return [x, y];
  }

  reset(targets: readonly Item[]): void {
    this.edit(targets, () => ({ transform: undefined, position: undefined, sink: undefined }));
  }

  async orient(slicer: Slicer, targets: readonly Item[]): Promise<void> {
    const { choices } = this.app;
    const turns = await Promise.all(targets.map((item) => slicer.orient(choices.placement(item), choices.settings)));
    this.edit(targets, (item) => this.#transformed(item, turns[targets.findIndex(({ id }) => id === item.id)]));
  }

  /** Adds so many copies of each item. Those that have no room go on new plates. */
  copy(targets: readonly Item[], count = 1): void {
    const copies = Array.from({ length: count }, () => targets.map((item) => ({ ...unplaced(item), id: newId() })));
    this.select(...copies[0]);
    this.framing++;
    this.#commit([...this.items, ...copies.flat()]);
    this.app.project.spill();
  }

  remove(targets: readonly Item[]): void {
    this.#commit(this.items.filter((item) => !targets.some(({ id }) => id === item.id)));
  }

  split(item: Item): void {
    this.divide(item, async (slicer, placement, signal) => {
      const parts = await slicer.split(placement, { signal });
      if (parts.length > 1) return parts;
      this.app.project.own(parts.map((part) => part.model));
      throw new Refusal("usage", `${nameOf(item)} is all one piece. To divide it, use Cut.`);
    });
  }

  /** Puts in an item's place the pieces that `make` gives for it. The other items stay where they are. */
  divide(target: Item, make: (slicer: Slicer, whole: Placement, signal: AbortSignal) => Promise<Placement[]>): void {
    const { app } = this;
    app.alert = null;
    app.project.rework(async (slicer, signal) => {
      const whole = this.items.find(({ id }) => id === target.id);
      const made = whole ? await make(slicer, app.choices.placement(this.#pinned(whole)), signal) : [];
      app.project.own(made.map((piece) => piece.model));
      return () => {
        if (!whole || !this.items.includes(whole)) return;
        const pieces = made.map((piece): Item => ({ ...piece, id: newId(), file: whole.file }));
        this.select(pieces[0]);
        this.framing++;
        this.#commit(this.items.flatMap((item) => (item === whole ? pieces : [this.#pinned(item)])));
        app.project.spill();
      };
    });
  }

  #pinned(item: Item): Item {
    return { ...item, position: this.position(item) };
  }

  /** What was under the bed stays under it, unless the item is tipped over: then it stands on the bed again. */
  #transformed({ sink, transform: before = space.IDENTITY }: Item, transform: Matrix3): Partial<Item> {
    const [, , a, , , b, , , stretch] = space.multiply(transform, space.invert(before));
    const upright = Math.hypot(a, b) < 1e-9 && stretch > 0;
    return { transform, sink: sink && upright ? sink * stretch : undefined };
  }

  #commit(items: readonly Item[], merge?: string): void {
    const { project } = this.app;
    project.commit(project.with({ items }), merge);
  }
}
