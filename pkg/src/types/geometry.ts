/** Shapes that are given back: triangles, explanations, contours, moulds and exports. */

import type { Settings } from "../../generated/settings.js";
import type { Matrix3, Notice, Vec2, Vec3 } from "./scene.js";
import type { Cancellable } from "./slicing.js";

/** Triangles for drawing. */
export interface Triangles {
  /** x, y and z of each point. */
  positions: Float32Array;
  /** Three points for each triangle, counter-clockwise from outside. */
  indices: Uint32Array;
}

/** Closed rings, each as x, y, x, y, and so on. Fill them by the even-odd rule. */
export type Rings = Float32Array[];

/** The steps between a layer's cross-section and its beads. */
export interface Explanation {
  section: Rings;
  /** x, y, x, y for each arc of the straight skeleton. */
  skeleton: Float32Array;
  /** x, y, x, y for each motorcycle's trace. */
  traces: Float32Array;
  /** The areas inside the walls that are filled solid, and sparsely. */
  solid: Rings;
  sparse: Rings;
}

export interface Contour {
  level: number;
  closed: boolean;
  points: Vec3[];
}

export interface ContourOptions extends Cancellable {
  /** A formula in x, y and z, or `geodesic`. */
  field: string;
  step: number;
  tolerance?: number;
}

export interface MouldOptions extends Cancellable {
  pitch: number;
  diameter: number;
  /** From the cavity's wall to the channel's centre line. */
  depth: number;
  /** A teardrop points up, or down for a block that is printed upside down. */
  section?: "round" | "teardrop" | "teardrop_down";
  /** The height, in the part's coordinates, of a plane at which the block is split in two. */
  parting?: number;
}

export interface Mould {
  /** The block, or its two halves, as binary STL in the part's coordinates: save or load them. */
  parts: { name: string; stl: Blob }[];
  /** The channels' surface, in the same coordinates. */
  channels: Triangles;
  notices: Notice[];
}

/** One half of a two-part mould, in the part's coordinates. */
export interface MouldHalf {
  name: "lower" | "upper";
  /** The cavity half forms more of the part's outside, and the core half more of its inside. */
  role: "cavity" | "core";
  /** Binary STL, to save or load. */
  stl: Blob;
  surface: Triangles;
  /** The part's surface that it forms, and the distance from each point of that to the coolant. */
  cavity: Triangles;
  distances: Float32Array;
  /** Either can be the inlet. */
  ports: [Vec3, Vec3];
  /** The `transform` that lays it on its back, to be printed. */
  faceUp: Matrix3;
}

export interface MouldHalves {
  /** The lower and the upper. */
  halves: MouldHalf[];
  channels: Triangles;
  /** Where a half would catch the part. It has no triangles if the part comes out. */
  undercuts: Triangles;
  /** The heights of the lowest and the highest point of the parting line. */
  parting: [number, number];
  fittings: {
    /** Where they open in the sides of the block. */
    gate: Vec3;
    vents: Vec3[];
    keys: Vec2[];
    bolts: Vec2[];
    /** Such as `M5` and `G1/8`. The ports have none if they are too wide for a common hose fitting. */
    boltThread: string;
    portThread: string | null;
  };
  /** For each half's placement: solid from the channels to the cavity, and no supports. */
  settings: Settings;
  notices: Notice[];
}

/** `svg` and `ssl` (the Stratasys slice file) hold planar layers. */
export type ExportFormat = "stl" | "svg" | "ssl";

export interface ExportOptions extends Cancellable {
  /** Of each layer, such as that of a sheet for a laser cutter. By default `layer_height`. */
  thickness?: number;
}
