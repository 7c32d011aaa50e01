/** isoslice: a 3D-printing slicer for the browser and for Node. Start with {@link createSlicer}. */

export { catalog } from "../generated/catalog.js";
export type * from "./reading.js";
export { SlicerError } from "./error.js";
export { isGcode, readGcode, type GcodeFile, type GcodeOptions } from "./gcode/read.js";
export * from "./hosts.js";
export { createSlicer } from "./slicer.js";
export * from "./types.js";
