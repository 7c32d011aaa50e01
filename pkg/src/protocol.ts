/** What the client and its workers say to each other. */

import type { DescriptionCheck } from "./reading.js";
import type {
  Calibration,
  CalibrationRequest,
  Contour,
  ErrorCode,
  Explanation,
  FileFormat,
  Fix,
  FormulaProblem,
  Layer,
  Matrix3,
  Model,
  MouldHalf,
  MouldHalves,
  MouldOptions,
  Notice,
  OpenedProject,
  Placement,
  Plate,
  PrinterFacts,
  Shape,
  Report,
  Settings,
  Slicer,
  Triangles,
  Vec2,
  Volume,
} from "./types.js";

export type Packed = Uint8Array<ArrayBuffer>;

/** A model, by its file's id and its place in that file. */
export interface ModelRef {
  file: number;
  index: number;
}

export type VolumeRef = Omit<Volume, "shape"> & ({ shape: Shape } | { model: [file: number, index: number] });
export type PlacementRef = ModelRef & Omit<Placement, "model" | "volumes"> & { volumes?: VolumeRef[] };
export type PlateRef = Omit<Plate, "objects"> & { objects: PlacementRef[] };

/** As the core gives a placement: a number stands for each model in it. */
export type RawPlacement = Omit<Placement, "model" | "volumes"> & {
  model: number;
  volumes: (Omit<Volume, "shape"> & { shape: Shape | number })[];
};

/** What a file holds. `models` are those that the projects name by number, from `first` on. */
export interface RawContents {
  projects: (Omit<OpenedProject, "plates"> & { plates: (Omit<Plate, "objects"> & { objects: RawPlacement[] })[] })[];
  first: number;
  models: Model[];
}

export type RawLayer = Omit<Layer, "count" | "gcode"> & { text: Packed };

/** A binary STL's facets up to the byte `end`, welded in parts. */
export interface Welded {
  parts: Packed[];
  end: number;
}

/** The calls that a worker takes. They are the engine's own methods, but for those that `worker.ts` wraps. */
export interface Calls {
  load(
    id: number,
    file: Blob | Packed,
    name: string,
    files: Record<string, Blob | Packed>,
    surface: boolean,
    welded: Welded | undefined,
  ): number;
  partEnds(start: Blob | Packed, size: number): Uint32Array;
  weld(facets: Blob | Packed, partSize: number): Packed[];
  describe(id: number): Model[];
  open(id: number): RawContents;
  release(id: number): void;
  triangles(placement: PlacementRef): Triangles;
  arrange(plate: PlacementRef[], settings: Settings): Vec2[];
  centre(plate: PlacementRef[], settings: Settings): Vec2[];
  arrangePlates(objects: PlacementRef[], settings: Settings): { index: number; position: Vec2; transform: Matrix3 }[][];
  split(id: number, placement: PlacementRef): void;
  cutObject(id: number, placement: PlacementRef, plane: number[]): void;
  saveProject(name: string, plates: PlateRef[], settings: Settings): Packed;
  startZip(): void;
  addToZip(name: string, file: Packed): void;
  addPlateToZip(number: number, name: string, gcode: Packed, settings: Settings): string;
  finishZip(): Packed;
  orient(placement: PlacementRef, settings: Settings): Matrix3;
  begin(plate: PlateRef, settings: Settings, date: number | undefined, workers: number): Packed[];
  cutOwn(): void;
  cut(task: Packed): Packed;
  stack(cuts: Packed[]): number;
  planBands(workers: number): number;
  bandCuts(): Uint32Array;
  bandTasks(start: number, end: number): Packed[];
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
  mouldHalves(
    placement: PlacementRef,
    options: Omit<MouldOptions, "signal">,
  ): Omit<MouldHalves, "halves"> & { halves: (Omit<MouldHalf, "stl"> & { stl: Packed })[] };
  exportModel(placement: PlacementRef, format: string, settings: Settings, thickness: number | undefined): Packed;
  resolveSettings(settings: Settings): Awaited<ReturnType<Slicer["resolveSettings"]>>;
  readSettings(file: Packed): Settings;
  readProfile(file: Packed, presets: string[]): Awaited<ReturnType<Slicer["readProfile"]>>;
  listPresets(file: Packed): Awaited<ReturnType<Slicer["listPresets"]>>;
  packGcode(gcode: Packed, settings: Settings, format: string | undefined): { file: Packed; format: FileFormat };
  newPrinter(facts: PrinterFacts): Settings;
  calibration(request: CalibrationRequest, settings: Settings): Omit<Calibration, "project"> & { project: Packed };
  readVendorGcode(file: Packed): Settings;
  checkDescription(description: string): DescriptionCheck;
  checkFormula(formula: string): FormulaProblem | null;
  patternSample(pattern: string): Float32Array[];
  meshStep(file: Packed, script: string, module: WebAssembly.Module): Packed[];
}

export type Request =
  | { module: WebAssembly.Module; rest: string | undefined; rehearses: boolean }
  | { method: keyof Calls; args: unknown[] };

export interface Failure {
  /** Of a crash: the engine never ran. */
  atStart?: boolean;
  /** Of a crash: the second part of the core could not be had. */
  lacksRest?: boolean;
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
