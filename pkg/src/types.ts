/** The public types of the package. Lengths are in millimetres, and layers are counted from 0. */

export type { Settings } from "../generated/settings.js";
export type * from "./types/geometry.js";
export type * from "./types/printers.js";
export type * from "./types/scene.js";
export type * from "./types/slicer.js";
export * from "./types/slicing.js";
