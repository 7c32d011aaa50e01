/** Models, and the plates and projects that they are placed in. */

import type { Settings } from "../../generated/settings.js";
import type { Reading } from "../reading.js";

export type Vec2 = [x: number, y: number];
export type Vec3 = [x: number, y: number, z: number];

/** A 3×3 matrix, column by column: rotation, scale and mirroring. */
export type Matrix3 = [number, number, number, number, number, number, number, number, number];

/** A solid given by a formula or a rule. The manual's page on solids lists the kinds and their keys. */
export interface SolidDescription {
  solid: string;
  [key: string]: unknown;
}

/** A file's bytes. */
export type Bytes = Blob | ArrayBuffer | ArrayBufferView;

/** What a model can be loaded from: a file's bytes or text, or a description. */
export type Source = Bytes | string | SolidDescription;

/** A warning about a job that is still carried out. */
export interface Notice {
  /** A stable name for the kind of warning. */
  code: string;
  message: string;
  /** The first layer concerned. */
  layer: number | null;
  /** A change that removes the cause. It is never applied unasked. */
  fix: Fix | null;
}

export type Fix = { scale: number } | { setting: { key: string; value: string } };

export type ErrorCode =
  /** The file is not a model that can be read. */
  | "import"
  | "settings"
  /** A solid is empty or cannot be cut. */
  | "solid"
  /** The models do not fit the printer. */
  | "fit"
  /** A stated limit was passed. */
  | "limit"
  /** The G-code failed the last check, so it is not handed out. */
  | "unsafe"
  | "mould"
  /** A worker died or ran out of memory. It has been replaced, and models stay loaded. */
  | "crashed"
  /** The call itself was wrong. */
  | "usage";

export interface ModelInfo {
  /** In the file's own coordinates. */
  min: Vec3;
  max: Vec3;
  size: Vec3;
  /** In mm³. */
  volume: number;
  /** 0 for a solid with no mesh. */
  triangles: number;
  /** The messages of `notices`. */
  warnings: string[];
  notices: Notice[];
  /** How it was read, if it is an equation, a curve or a surface. */
  reading?: Reading;
}

/** A loaded model. It stays usable until it is released, even if a worker dies. */
export interface Model {
  readonly name: string;
  readonly info: ModelInfo;
}

/**
 * An object on a plate. If its model is a whole plate of a project, as `load` gives, the objects of that plate keep
 * their places among each other, and their own settings, volumes and layer events.
 */
export interface Placement {
  model: Model;
  /** For messages and for its label in the G-code. By default, the model's. */
  name?: string;
  /** By default, none. */
  transform?: Matrix3;
  /** Where the centre of its bounding box goes, after `transform`. By default, a free place near the middle. */
  position?: Vec2;
  /** How far its lowest point is under the bed, where nothing is printed. Below 0 it is held above the bed. */
  sink?: number;
  /** Its own settings: those whose `scope` is `object` or `region`. */
  settings?: Settings;
  ranges?: HeightRange[];
  /** Where two modifiers meet, the later one's settings come on top of the earlier one's. */
  volumes?: Volume[];
}

/** Settings for the layers between two heights above the bed: those that can vary `by_height`. */
export interface HeightRange {
  from: number;
  to: number;
  settings: Settings;
}

/** A cylinder is upright. */
export type Shape = "box" | "cylinder" | "ball";

/**
 * A shape within an object, in the coordinates of the object's model, so it turns and scales with the object.
 *
 * - `modifier`: what lies within it takes its settings, whose `scope` must be `region`.
 * - `blocker`, `enforcer`: overhangs within it get no support, or get it even with supports off.
 * - `negative`, `part`: it is cut out of the object, or added to it.
 */
export interface Volume {
  kind: "modifier" | "blocker" | "enforcer" | "negative" | "part";
  name?: string;
  /** A ready-made shape round the origin, or a loaded model in its own coordinates. */
  shape: Shape | Model;
  /** Of a ready-made shape, along each axis. */
  size?: Vec3;
  /** The shape is transformed about its origin, and then moved by `offset`. */
  transform?: Matrix3;
  offset?: Vec3;
  settings?: Settings;
}

/** A stop before the first layer whose top is at `height` above the bed, or higher. */
export interface LayerEvent {
  kind: "pause" | "filament_change";
  height: number;
}

/** What is printed in one go. */
export interface Plate {
  name?: string;
  objects: Placement[];
  events?: LayerEvent[];
  /** Its own settings: any but the printer's and the material's. */
  settings?: Settings;
}

/** Plates, and the settings that go with them. */
export interface Project {
  name?: string;
  plates: Plate[];
  settings?: Settings;
}

/** What a file holds. Release each model in it, those of volumes too, when done with it. */
export interface OpenedProject extends Project {
  name: string;
  /** The settings that it was saved with, to offer to the user. They never apply by themselves. */
  settings: Settings;
  /**
   * Whether isoslice saved it. Its positions are then the printer's own, and its settings are complete. The objects
   * of another slicer's plate only keep their places among each other: see `centre`.
   */
  ours: boolean;
  /** About the file as a whole, such as what it held that is not used. Each model has its own too. */
  notices: Notice[];
}

/** A plane in the plate's coordinates, with z measured from the bed. */
export interface Plane {
  point: Vec3;
  /** By default, straight up. */
  normal?: Vec3;
}
