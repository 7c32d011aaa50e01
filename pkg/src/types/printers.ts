/** Settings, printers, profiles and calibration prints. */

import type { Settings } from "../../generated/settings.js";
import type { SolidDescription, Vec2 } from "./scene.js";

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
