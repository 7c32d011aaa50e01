/** Cutting the selected item by a plane, which is shown until the user cuts or leaves. */

import type { Plane } from "isoslice";
import type { App } from "./app";
import type { Item } from "./layout";
import * as space from "./space";

export interface Cut {
  /** The axis that the plane lies across, before it is tilted. */
  axis: number;
  /** How far along that axis, as a share of the item. */
  share: number;
  /** About each of the two other axes, in degrees. */
  tilts: [number, number];
}

export class Cutter {
  #draft: (Cut & { item: number }) | null = null;

  constructor(private readonly app: App) {}

  get cut(): Cut | null {
    const { plate, view } = this.app;
    const shown = view.panel === "models" && this.#draft?.item === plate.selected?.id;
    return shown ? this.#draft : null;
  }

  /** The part of the selected item that is above the bed, on the plate. */
  get box(): space.Box {
    const { plate } = this.app;
    const { min, max } = space.shifted(plate.box(plate.selected!), plate.offset(plate.selected!));
    return { min: [min[0], min[1], Math.max(0, min[2])], max };
  }

  get plane(): Required<Plane> | null {
    if (!this.cut) return null;
    const [{ axis, share, tilts }, { box }] = [this.cut, this];
    const direction = (axis: number) => space.column(space.IDENTITY, axis % 3);
    const normal = tilts.reduce(
      (normal, tilt, i) => space.apply(space.rotation(direction(axis + 1 + i), (tilt * Math.PI) / 180), normal),
      direction(axis),
    );
    return { point: space.vec3((i) => box.min[i] + space.sizeOf(box)[i] * (i === axis ? share : 0.5)), normal };
  }

  begin(item: Item): void {
    this.#draft = { item: item.id, axis: 2, share: 0.5, tilts: [0, 0] };
    this.app.view.show("plate");
  }

  adjust(change: Partial<Cut>): void {
    if (this.#draft) this.#draft = { ...this.#draft, ...change };
    this.app.changed();
  }

  close(): void {
    this.#draft = null;
    this.app.changed();
  }

  /** The pieces are new items, so the plane goes once they are there, and stays if the cut is refused. */
  perform(): void {
    const [{ plate }, { plane }] = [this.app, this];
    if (plane) plate.divide(plate.selected!, (slicer, whole, signal) => slicer.cut(whole, plane, { signal }));
  }
}
