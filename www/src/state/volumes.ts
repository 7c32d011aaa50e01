/**
 * The volumes of the selected item: modifiers, blockers, enforcers and the like.
 *
 * A volume is kept in its model's coordinates, so that it follows the item. The user sees and gives millimetres on the
 * plate, whatever the item's scale and turn.
 */

import type { Matrix3, Model, Shape, Vec3, Volume } from "isoslice";
import type { App } from "./app";
import type { Item } from "./layout";
import * as space from "./space";

/** A new volume's size, as a share of its item's. */
const SHARE = 0.5;
const UNIT_BOX: space.Box = { min: [-0.5, -0.5, -0.5], max: [0.5, 0.5, 0.5] };

/** A shape, and what takes it to its item's coordinates after the item's transform. */
export interface Piece {
  shape: Shape | Model;
  /** In the shape's own coordinates. */
  bounds: space.Box;
  transform: Matrix3;
  offset: Vec3;
}

export function pieceOf({ transform: outer = space.IDENTITY }: Item, volume: Volume): Piece {
  const { shape, size = [1, 1, 1], transform = space.IDENTITY, offset = [0, 0, 0] } = volume;
  const ready = typeof shape === "string";
  return {
    shape,
    bounds: ready ? UNIT_BOX : shape.info,
    transform: space.multiply(outer, ready ? space.multiply(transform, space.scaling(size)) : transform),
    offset: space.apply(outer, offset),
  };
}

/** What of an item is printed. */
export const piecesOf = (item: Item): Piece[] =>
  [{ kind: "part", shape: item.model } as const, ...(item.volumes ?? [])]
    .filter((volume) => volume.kind === "part")
    .map((volume) => pieceOf(item, volume));

const middleOf = ({ bounds, transform, offset }: Piece) =>
  space.add(space.apply(transform, space.centreOf(bounds)), offset);

export class Volumes {
  #chosen: { item: number; index: number } | null = null;

  constructor(private readonly app: App) {}

  get list(): Volume[] {
    return this.app.plate.selected?.volumes ?? [];
  }

  /** Of the volume that is being edited, or -1. */
  get index(): number {
    const { selection } = this.app.plate;
    const { item, index = -1 } = this.#chosen ?? {};
    return item === selection[0]?.id && selection.length === 1 && index < this.list.length ? index : -1;
  }

  get chosen(): Volume | undefined {
    return this.list[this.index];
  }

  /** Of the chosen volume, along its own axes. */
  get size(): Vec3 {
    const { bounds, transform } = this.#piece;
    return space.vec3((i) => space.sizeOf(bounds)[i] * Math.hypot(...space.column(transform, i)));
  }

  /** Of the chosen volume: across from the middle of its item, and up from the bed. */
  get centre(): Vec3 {
    const { plate } = this.app;
    const placed = space.add(middleOf(this.#piece), plate.offset(this.#item));
    return space.add(placed, [...plate.position(this.#item), 0], -1);
  }

  choose(index: number): void {
    this.#chosen = { item: this.#item.id, index };
    this.app.view.show("plate");
  }

  add(kind: Volume["kind"]): void {
    const { transform } = this.#item;
    const box = this.app.plate.box(this.#item);
    const inverse = transform && space.invert(transform);
    const size = space.vec3((i) => Math.max(1, Math.round(SHARE * space.sizeOf(box)[i])));
    const offset = space.apply(inverse ?? space.IDENTITY, space.centreOf(box));
    this.#set([...this.list, { kind, shape: "box", size, offset, transform: inverse }]);
    this.choose(this.list.length - 1);
  }

  remove(index: number): void {
    this.#chosen = null;
    this.#set(this.list.toSpliced(index, 1));
  }

  change(change: Partial<Volume>, merge?: string): void {
    this.#set(this.list.with(this.index, { ...this.chosen!, ...change }), merge);
  }

  /** A cylinder or a ball starts out round. */
  setShape(shape: Shape): void {
    const { size } = this;
    const round = size.slice(0, { box: 0, cylinder: 2, ball: 3 }[shape]);
    const diameter = Math.max(1, Math.round(round.reduce((sum, length) => sum + length / round.length, 0)));
    const own = this.chosen!.size ?? [1, 1, 1];
    this.change({ shape, size: space.vec3((i) => own[i] * (i < round.length ? diameter / size[i] : 1)) });
  }

  moveTo(centre: Vec3): void {
    this.change({ offset: this.#shifted(space.add(centre, this.centre, -1)) }, "move volume");
  }

  resize(axis: number, length: number): void {
    const { size, transform = space.IDENTITY, shape } = this.chosen!;
    const factors = space.vec3((i) => (i === axis ? length / this.size[i] : 1));
    if (typeof shape === "string") this.change({ size: space.vec3((i) => (size?.[i] ?? 1) * factors[i]) });
    else this.#reshape(space.multiply(transform, space.scaling(factors)));
  }

  /** Turns the chosen volume about the plate's axes. */
  turn(rotation: Matrix3): void {
    const { transform: outer = space.IDENTITY } = this.#item;
    this.#reshape(
      [space.invert(outer), rotation, outer, this.chosen!.transform ?? space.IDENTITY].reduce(space.multiply),
    );
  }

  get #item(): Item {
    return this.app.plate.selected!;
  }

  get #piece(): Piece {
    return pieceOf(this.#item, this.chosen!);
  }

  /** Gives the chosen volume another transform, about its own middle. */
  #reshape(transform: Matrix3): void {
    const after = middleOf(pieceOf(this.#item, { ...this.chosen!, transform }));
    this.change({ transform, offset: this.#shifted(space.add(middleOf(this.#piece), after, -1)) });
  }

  /** The chosen volume's offset, once it has moved so far on the plate. */
  #shifted(by: Vec3): Vec3 {
    const inverse = space.invert(this.#item.transform ?? space.IDENTITY);
    return space.add(this.chosen!.offset ?? [0, 0, 0], space.apply(inverse, by));
  }

  #set(volumes: Volume[], merge?: string): void {
    this.app.plate.edit([this.#item], () => ({ volumes }), merge);
  }
}
