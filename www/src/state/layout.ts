/**
 * The user's work as plain data: plates of items. It is never changed in place, so a step of undo is the old layout.
 *
 * An item that the user has not touched has no transform and no position: the slicer then places it exactly as the
 * command line does.
 */

import type { LayerEvent, Model, Notice, Placement } from "isoslice";
import type { Design } from "./designer";
import type { Values } from "./settings";

export interface Item extends Placement {
  /** It stays the same through edits. */
  id: number;
  /** The name of the file that it came from, which what is saved takes after. */
  file?: string;
  /** What a fractal or a formula was made from. */
  design?: Design;
}

export interface PlateData {
  id: number;
  name?: string;
  items: readonly Item[];
  events: readonly LayerEvent[];
  settings: Values;
}

export interface Layout {
  /** There is always one. */
  plates: readonly PlateData[];
  /** Indexes the plate on show. */
  current: number;
  /** A project's settings that are in use. They lie over the user's own, and go when the project does. */
  settings: Values;
  /** Another slicer's print settings, until the user takes or declines them. */
  offered: Values;
  /** About the opened files as a whole. */
  notices: readonly Notice[];
}

let lastId = 0;

export const newId = (): number => ++lastId;

export const newPlate = (content: Partial<PlateData> = {}): PlateData => ({
  items: [],
  events: [],
  settings: {},
  ...content,
  id: newId(),
});

export const newLayout = (plates = [newPlate()]): Layout => ({
  plates,
  current: 0,
  settings: {},
  offered: {},
  notices: [],
});

export const nameOf = (item: Placement): string => item.name ?? item.model.name;

export const plateName = ({ name }: PlateData, index: number): string => name || `Plate ${index + 1}`;

export const itemsOf = (layout: Layout): Item[] => layout.plates.flatMap((plate) => plate.items);

/** An object's own model, and those of its volumes. */
export const modelsOf = ({ model, volumes = [] }: Placement): Model[] => [
  model,
  ...volumes.flatMap(({ shape }) => (typeof shape === "string" ? [] : [shape])),
];

export const unplaced = (item: Item): Item => ({ ...item, position: undefined });
