/** The public types of the package. Lengths are in millimetres, and layers are counted from 0. */

import type { DescriptionCheck, Reading } from "./reading.js";
import type { Settings } from "../generated/settings.js";

export type { Settings };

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

export type SettingValue = number | boolean | string | number[] | Vec2[];

export interface SettingInfo {
  key: keyof Settings;
  group: string;
  label: string;
  unit: string;
  help: string;
  type: "number" | "integer" | "boolean" | "text" | "choice" | "integers" | "points";
  default: SettingValue;
  min?: number;
  max?: number;
  choices?: { value: string; label: string }[];
  /** The smallest thing that can have its own value of it. A region is a modifier or a range of heights. */
  scope: "printer" | "material" | "plate" | "object" | "region";
  /** Whether a range of heights can set it. */
  by_height: boolean;
  /** The profile that its usual value comes from, and that a user's change belongs with. */
  owner: "printer" | "material" | null;
  /** What other slicers call it. */
  other_names: string[];
  /** Whether a link must ask before it sets this: it holds G-code, or can loosen the last check. */
  needs_consent: boolean;
}

export interface PrinterInfo {
  id: string;
  name: string;
  maker: string;
  /** Says where its facts came from, and that it is untried. */
  source: string;
  /** The diameter of the nozzle that it is sold with. */
  nozzle: number;
  /** The ids of the materials that it takes. */
  materials: string[];
  /** Whether it needs start and end code from a file that its maker's slicer wrote. Such printers are experimental. */
  needs_vendor_gcode: boolean;
}

/** What its owner knows of a printer that is not listed. Where there is a choice, the first is the default. */
export interface PrinterFacts {
  name: string;
  firmware: "marlin" | "klipper" | "reprapfirmware";
  /** Its width and depth, or the diameter of a delta's. */
  bed: Vec2 | number;
  height: number;
  origin?: "corner" | "centre";
  extruder?: "direct" | "bowden";
  /** Whether a stored mesh is loaded, or the bed is probed, before each print. */
  levelling?: "none" | "stored" | "probe";
  /** Diameters. By default 0.4 and 1.75. */
  nozzle?: number;
  filament?: number;
  /** In °C. By default 260 and 110. A bed without a heater has 0. */
  maxNozzle?: number;
  maxBed?: number;
}

export type CalibrationKind = "first-layer" | "temperature" | "retraction" | "flow" | "pressure-advance" | "clearance";

/** The values to try go from the bottom up. By default they suit the printer and the material. */
export interface CalibrationRequest {
  kind: CalibrationKind;
  from?: number;
  to?: number;
  step?: number;
}

export interface Calibration {
  name: string;
  /** How to read the result off the print. */
  guide: string;
  /** The setting that the result is for, if it is for one. */
  setting: keyof Settings | null;
  values: number[];
  /** A project of one plate, to slice or to open. The plate's own settings belong with its object. */
  project: Blob;
}

export interface GalleryEntry {
  id: string;
  name: string;
  about: string;
  description: SolidDescription;
  /** Settings that it prints best with. */
  settings: Settings;
  /** Numbers in the description that are worth varying. `path` holds the keys and indices that lead to one. */
  parameters: { path: (string | number)[]; label: string; min: number; max: number; step: number }[];
}

/** What this release offers. It is plain data, so it is there without a worker. */
export interface Catalog {
  version: string;
  settings: SettingInfo[];
  printers: PrinterInfo[];
  materials: { id: string; name: string }[];
  /** Choosing a nozzle makes its `settings`: its diameter, and the layer heights that suit it. */
  nozzles: { diameter: number; settings: Settings }[];
  calibrations: { id: CalibrationKind; name: string; about: string; unit: string }[];
  gallery: GalleryEntry[];
}

export interface ProfileOptions {
  /** The names of up to a printer, a filament and print settings, for a bundle that has several. */
  presets?: string[];
}

export type PresetKind = "printer" | "filament" | "print";

/** What a file of another slicer gave. */
export interface Profile {
  settings: Settings;
  /** What they came from, as in `the filament "Generic PETG"`. */
  taken: string[];
  /** The file's keys that have no equal here, or whose values cannot be used. */
  unused: string[];
  /** What the file does not hold, so that isoslice's own settings stand in. */
  lacking: string[];
  /** The presets that were taken. Null for a kind that was not, or that has no name. */
  names: Record<PresetKind, string | null>;
}

/** What is wrong with a formula, and the characters it concerns, from `start` up to `end`. */
export interface FormulaProblem {
  message: string;
  start: number;
  end: number;
}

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
