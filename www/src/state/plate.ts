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

  #selected = 0;
  #meshes = new WeakMap<Model, Triangles | null>();
  /** The last box that was measured for each item, since that takes every point of its surface. */
  #boxes = new WeakMap<Model, Map<number, { of: unknown[]; box: space.Box }>>();

  constructor(private readonly app: App) {}

  get items(): readonly Item[] {
    return this.app.project.current.items;
  }

  get selected(): Item | undefined {
    return this.items.find((item) => item.id === this.#selected) ?? this.items[0];
  }

  select(item: Item): void {
    this.#selected = item.id;
    this.app.changed();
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

  /** Scales and looks again, as a fix for the wrong size does. */
  rescale(targets: readonly Item[], factor: number): void {
    this.framing++;
    this.transform(targets, space.uniformScaling(factor));
    this.edit(targets, unplaced);
    this.app.project.spill();
  }

  move(target: Item, position: Vec2): void {
    // The others are pinned where they are, or they would shuffle to make room.
    this.edit(this.items, (item) => ({ position: item.id === target.id ? position : this.position(item) }), "move");
  }

  reset(item: Item): void {
    this.edit([item], () => ({ transform: undefined, position: undefined, sink: undefined }));
  }

  async orient(slicer: Slicer, item: Item): Promise<void> {
    const { choices } = this.app;
    const transform = await slicer.orient(choices.placement(item), choices.settings);
    this.edit([item], (item) => this.#transformed(item, transform));
  }

  copy(item: Item): void {
    this.#selected = newId();
    this.framing++;
    this.#commit([...this.items, { ...unplaced(item), id: this.#selected }]);
    this.app.project.spill();
  }

  remove(item: Item): void {
    this.#commit(this.items.filter(({ id }) => id !== item.id));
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
    const pinned = (item: Item) => ({ ...item, position: this.position(item) });
    app.alert = null;
    app.project.rework(async (slicer, signal) => {
      const whole = this.items.find(({ id }) => id === target.id);
      const made = whole ? await make(slicer, app.choices.placement(pinned(whole)), signal) : [];
      app.project.own(made.map((piece) => piece.model));
      return () => {
        if (!whole || !this.items.includes(whole)) return;
        const pieces = made.map((piece): Item => ({ ...piece, id: newId(), file: whole.file }));
        this.#selected = pieces[0].id;
        this.framing++;
        this.#commit(this.items.flatMap((item) => (item === whole ? pieces : [pinned(item)])));
        app.project.spill();
      };
    });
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
