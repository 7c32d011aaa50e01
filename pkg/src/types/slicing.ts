/** What goes into a slice, and what comes out of it. */

import type { Settings } from "../../generated/settings.js";
import type { Bytes, Notice } from "./scene.js";

/** A change to one object that removes the cause of a notice. It is never applied unasked. */
export interface Offer {
  /** Indexes the report's `notices`. */
  notice: number;
  /** Indexes the plate's placements. */
  object: number;
  /** The placement's new `sink`. */
  sink: number;
}

export interface Progress {
  stage: "load" | "cut" | "paths" | "finish";
  /** Of the whole job, from 0 to 1. */
  fraction: number;
}

/** The roles of beads, in the order of their numbers, and then the two kinds of travel. */
export const ROLES = [
  "outer_wall",
  "inner_wall",
  "overhang_wall",
  "sparse_infill",
  "solid_infill",
  "top_surface",
  "bridge",
  "gap_fill",
  "ironing",
  "skirt",
  "support",
  "support_interface",
  "travel",
  "retracted_travel",
] as const;

export type Role = (typeof ROLES)[number];

/**
 * The layout of {@link Layer.moves}: `stride` numbers for each move, at these offsets. A move runs from the end of
 * the one before it to (`x`, `y`); the first is the travel to the layer's start. `speed` is in mm/s and `flow` in
 * mm³/s. `tag % roles` indexes {@link ROLES}, and `Math.floor(tag / roles)` is the move's line in the layer's
 * G-code, from 0.
 */
export const MOVE = { x: 0, y: 1, width: 2, speed: 3, flow: 4, tag: 5, stride: 6, roles: 16 } as const;

/** One finished layer. Layers arrive in any order. */
export interface Layer {
  index: number;
  /** How many layers the job has. */
  count: number;
  /** The layer's top. */
  z: number;
  height: number;
  /** In seconds. */
  time: number;
  /** A move's flow times this is the power, in watts, that melting takes. */
  joulesPerMm3: number;
  moves: Float32Array;
  /** The nozzle's height at the end of each move, unless every bead lies at `z`. A bent layer's `z` is only its level. */
  heights?: Float32Array;
  /** The layer's own lines of G-code. */
  gcode: Blob;
}

export interface Report {
  layers: number;
  time_s: number;
  filament_mm: number;
  filament_g: number;
  /** In the currency of the `filament_cost` setting. */
  filament_cost: number;
  /** Seconds for each role that occurs. Both kinds of travel count as `travel`. */
  time_by_role: Partial<Record<Role, number>>;
  /** The messages of `notices`. */
  warnings: string[];
  notices: Notice[];
  offers: Offer[];
  /** Changes that would print it better, though nothing is wrong. */
  suggestions: Notice[];
  /** Islands that got walls. */
  islands: number;
  /** Those of them whose skeleton failed, and which got plain offsets instead. */
  skeleton_fallbacks: number;
  /** What making detail printable added and took away, and the loose dust left out. */
  thickened_mm3: number;
  dropped_mm3: number;
  dust_mm3: number;
}

export interface Cancellable {
  /** Aborting rejects the call with the signal's reason. No callback is made after that. */
  signal?: AbortSignal;
}

export interface LoadOptions extends Cancellable {
  /** For messages and object labels. It is never used to tell the format. */
  name?: string;
  /** The files that a description names as meshes. */
  files?: Record<string, Bytes>;
}

export interface SliceOptions extends LoadOptions {
  onProgress?: (progress: Progress) => void;
  onLayer?: (layer: Layer) => void;
  /** For the header. No clock is read, so the same job always gives the same bytes. */
  date?: Date;
}

export interface SliceResult {
  gcode: Blob;
  report: Report;
  /** Milliseconds of waiting for each stage. */
  timings: Record<Progress["stage"], number>;
}

export interface PlatesOptions extends Cancellable {
  /** `fraction` is of all the plates together. */
  onProgress?: (progress: Progress & { plate: number }) => void;
  date?: Date;
}

/** A kind of file that printers take. Its name is the file's ending. */
export type FileFormat = NonNullable<Settings["file_format"]>;

export interface PackedGcode {
  file: Blob;
  format: FileFormat;
}

export interface SlicedPlates {
  /** A file of the printer's `file_format` for each plate that has objects, named by its number and its name. */
  zip: Blob;
  /** `plate` indexes the plates that were given, and `file` is the name in the zip. */
  plates: (SliceResult & { plate: number; file: string })[];
}
