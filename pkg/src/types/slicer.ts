/** The slicer itself. */

import type { Settings } from "../../generated/settings.js";
import type { DescriptionCheck } from "../reading.js";
import type {
  Contour,
  ContourOptions,
  Explanation,
  ExportFormat,
  ExportOptions,
  Mould,
  MouldHalves,
  MouldOptions,
  Triangles,
} from "./geometry.js";
import type {
  Calibration,
  CalibrationRequest,
  FormulaProblem,
  PresetKind,
  PrinterFacts,
  Profile,
  ProfileOptions,
} from "./printers.js";
import type {
  Bytes,
  Matrix3,
  Model,
  OpenedProject,
  Placement,
  Plane,
  Plate,
  Project,
  SolidDescription,
  Source,
  Vec2,
} from "./scene.js";
import type {
  Cancellable,
  FileFormat,
  LoadOptions,
  PackedGcode,
  PlatesOptions,
  SliceOptions,
  SliceResult,
  SlicedPlates,
} from "./slicing.js";

/** The two files of occt-import-js, which reads STEP: where to find each, or its bytes. */
export interface StepReaderFiles {
  /** `occt-import-js.js` */
  script: string | URL | Bytes;
  /** `occt-import-js.wasm` */
  wasm: string | URL | Bytes;
}

export interface SlicerOptions {
  /** By default one for each core, up to 8. */
  workers?: number;
  /** Uses a second or so of idle time to get the core optimised for the first slice. On by default in a browser. */
  warmUp?: boolean;
  /** The compiled core, or where to find it. By default `isoslice.wasm` beside this module. */
  wasm?: string | URL | BufferSource | WebAssembly.Module;
  /** Where the worker's script is. By default `worker.js` beside this module. It may be on another origin. */
  workerUrl?: string | URL;
  /** Called when the first STEP file is opened. By default the files are beside this module. */
  stepReader?: () => StepReaderFiles | Promise<StepReaderFiles>;
}

/** A pool of workers. Calls may overlap. Each rejects with a `SlicerError` that names the cause. */
export interface Slicer {
  /** Slices a file, a loaded model or a plate of them. What a changed setting cannot affect is not done again. */
  slice(input: Source | Model | Placement[] | Plate, settings?: Settings, options?: SliceOptions): Promise<SliceResult>;
  /** Slices each plate that has objects, and packs the files. An error names its plate. */
  slicePlates(plates: Plate[], settings?: Settings, options?: PlatesOptions): Promise<SlicedPlates>;
  /** G-code as the file that a printer takes, by default in the `file_format` of the settings that it was sliced with. */
  packGcode(gcode: Bytes | string, settings?: Settings, options?: { format?: FileFormat }): Promise<PackedGcode>;
  /** Whatever in a name would lead out of the zip is taken from it. */
  zip(files: { name: string; content: Bytes | string }[], options?: Cancellable): Promise<Blob>;
  /** Reads and repairs a file as its plates and objects. Only a zip of models gives more than one project. */
  open(source: Source, options?: LoadOptions): Promise<OpenedProject[]>;
  /** A 3MF that `open` gives back whole, and whose objects other slicers open. */
  saveProject(project: Project, options?: Cancellable): Promise<Blob>;
  /** An object for each of the model's separate bodies, where that body was. Their models are new. */
  split(placement: Placement, options?: Cancellable): Promise<Placement[]>;
  /**
   * What lies below the plane, and what lies above it, each closed and with a new model. The lower piece stays as it
   * stood, and the upper one lies on its cut face, with no position. The placement must have one.
   */
  cut(placement: Placement, plane: Plane, options?: Cancellable): Promise<[lower: Placement, upper: Placement]>;
  /**
   * Places objects afresh, on as many plates as they need, turning those that only fit that way. Each comes back as a
   * copy with its `index` among those given, a `position`, and a new `transform` if it was turned.
   */
  arrangePlates(objects: Placement[], settings?: Settings): Promise<(Placement & { index: number })[][]>;
  /** Positions that keep the objects' places among each other, and put them round the middle of the bed. */
  centre(objects: Placement[], settings?: Settings): Promise<Vec2[]>;
  /** Reads and repairs a file. Only a zip of models, or a project of several plates, gives more than one. */
  load(source: Source, options?: LoadOptions): Promise<Model[]>;
  /** Frees a model's memory. */
  release(model: Model): void;
  /** A model's surface in its own coordinates. A solid with no mesh comes as stacked slabs. */
  triangles(model: Model, options?: Cancellable): Promise<Triangles>;
  /** A position for each placement: its own if it has one, and otherwise a free one. */
  arrange(plate: Placement[], settings?: Settings): Promise<Vec2[]>;
  /** The placement's transform, turned so that it needs the least support. */
  orient(placement: Placement, settings?: Settings): Promise<Matrix3>;
  /** How one layer of a job comes about. */
  explain(plate: Placement[] | Plate, settings: Settings, layer: number, options?: Cancellable): Promise<Explanation>;
  /** Level curves on the model, after its transform. */
  contours(placement: Placement, options: ContourOptions): Promise<Contour[]>;
  /** Curves as the text of a JSON or OBJ file. */
  exportContours(contours: Contour[], format: "json" | "obj"): Promise<Blob>;
  /** A mould with cooling channels round the model, after its transform. */
  mould(placement: Placement, options: MouldOptions): Promise<Mould>;
  /** A mould that opens along z, with keys, a gate, vents, bolt holes and ports. With no `parting`, it is found. */
  mouldHalves(placement: Placement, options: MouldOptions): Promise<MouldHalves>;
  /** The model, after its transform, as a file. */
  exportModel(placement: Placement, format: ExportFormat, settings?: Settings, options?: ExportOptions): Promise<Blob>;
  /** Every setting's value, once the printer and material are applied. */
  resolveSettings(settings: Settings): Promise<Required<Omit<Settings, "printer" | "material" | "version">>>;
  /** Reads and checks a settings file, however an editor saved it. */
  readSettings(file: Bytes | string): Promise<Settings>;
  /**
   * The settings in a profile, bundle, project or sliced file of PrusaSlicer, SuperSlicer, OrcaSlicer or Bambu Studio.
   * Null for a file that is not another slicer's. They may hold G-code and limits: ask before using a stranger's.
   */
  readProfile(file: Bytes | string, options?: ProfileOptions): Promise<Profile | null>;
  /** The names that `readProfile` can be given. A file that is not a bundle has none. */
  listPresets(file: Bytes | string): Promise<Record<PresetKind, string[]>>;
  /** The settings of a printer that is not listed. */
  newPrinter(facts: PrinterFacts): Promise<Settings>;
  /** A test print for the printer, nozzle and material of these settings. Slice it with the same. */
  calibration(request: CalibrationRequest, settings?: Settings): Promise<Calibration>;
  /** The settings that take over the start and end code of a file from the printer maker's own slicer. */
  readVendorGcode(file: Bytes): Promise<Settings>;
  /** What can be told of a description quickly, without making its solid. */
  checkDescription(description: SolidDescription): Promise<DescriptionCheck>;
  /** Null if the formula is sound. */
  checkFormula(formula: string): Promise<FormulaProblem | null>;
  /** One layer of an infill pattern in a 20 mm square with a corner at the origin, as open polylines. */
  patternSample(pattern: string): Promise<Float32Array[]>;
  /** Stops the workers. Calls that are under way reject. */
  dispose(): void;
}
