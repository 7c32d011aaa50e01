/** What the client and its workers say to each other. */

import type {
  Contour,
  ErrorCode,
  Explanation,
  Fix,
  FormulaProblem,
  Layer,
  Matrix3,
  Model,
  MouldOptions,
  Notice,
  Report,
  Settings,
  Slicer,
  Triangles,
  Vec2,
} from "./types.js";

export type Packed = Uint8Array<ArrayBuffer>;

/** A placement whose model is named by its file's id and its place in that file. */
export interface PlacementRef {
  file: number;
  index: number;
  transform?: Matrix3;
  position?: Vec2;
}

export type RawLayer = Omit<Layer, "count" | "gcode"> & { text: Packed };

/** The calls that a worker takes. All but `load`, `paths` and `meshStep` are the engine's own methods. */
export interface Calls {
  load(id: number, file: Blob | Packed, name: string, files: Record<string, Blob>, surface: boolean): number;
  describe(id: number): Model[];
  release(id: number): void;
  triangles(placement: PlacementRef): Triangles;
  arrange(plate: PlacementRef[], settings: Settings): Vec2[];
  orient(placement: PlacementRef, settings: Settings): Matrix3;
  begin(plate: PlacementRef[], settings: Settings, date: number | undefined, workers: number): Packed[];
  cut(task: Packed): Packed;
  stack(cuts: Packed[]): number;
  pathTasks(workers: number): Packed[];
  paths(task: Packed, moves: number, preview: boolean): { moves: number; summary: Packed };
  draw(): void;
  finish(summaries: Packed[]): { header: Packed; beforeLayer: string[]; footer: Packed; report: Report };
  explain(layer: number): Explanation;
  contours(placement: PlacementRef, field: string, step: number, tolerance: number | undefined): Contour[];
  exportContours(contours: Contour[], format: string): Packed;
  mould(
    placement: PlacementRef,
    options: Omit<MouldOptions, "signal">,
  ): { parts: { name: string; stl: Packed }[]; channels: Triangles; notices: Notice[] };
  exportModel(placement: PlacementRef, format: string, settings: Settings, thickness: number | undefined): Packed;
  resolveSettings(settings: Settings): Awaited<ReturnType<Slicer["resolveSettings"]>>;
  readSettings(file: Packed): Settings;
  readVendorGcode(file: Packed): Settings;
  checkFormula(formula: string): FormulaProblem | null;
  patternSample(pattern: string): Float32Array[];
  meshStep(file: Blob, script: string, module: WebAssembly.Module): Packed[];
}

export type Request = { module: WebAssembly.Module } | { method: keyof Calls; args: unknown[] };

export interface Failure {
  code: ErrorCode;
  message: string;
  fix: Fix | null;
}

/** A call is answered by any number of layers, and then by one result or failure. */
export type Reply = { layers: RawLayer[] } | { result: unknown } | { failure: Failure };

/** The buffers of the typed arrays in a message, which are then moved and not copied. */
export function buffers(value: unknown, depth = 4): ArrayBuffer[] {
  if (ArrayBuffer.isView(value)) return [value.buffer as ArrayBuffer];
  if (depth === 0 || typeof value !== "object" || value === null) return [];
  return Object.values(value).flatMap((inner) => buffers(inner, depth - 1));
}
