/**
 * The user's settings, and the rules that a teacher's link puts on them.
 *
 * An edit to a printer's own settings is kept with that printer, and likewise for materials. So one machine's start
 * code or one plastic's temperature never follows the user to another, and is still there on coming back.
 */

import {
  catalog,
  type PrinterInfo,
  type Report,
  type SettingInfo,
  type Settings,
  type SettingValue,
  type Vec2,
} from "isoslice";
import type { App } from "./app";
import { asProblem, type Problem } from "./problem";

export type Values = Record<string, SettingValue>;
export type Owner = "printer" | "material";

/** What is remembered between visits. */
export interface Edits {
  printer: string;
  material: string;
  print: Values;
  printers: Record<string, Values>;
  materials: Record<string, Values>;
}

export interface Rules {
  /** The settings that the link carries. */
  given: Values;
  /** `given` fixes those, the printer and the material. */
  lock: "none" | "given" | "all";
  maxMinutes?: number;
  maxGrams?: number;
}

const FIRMWARE = "Firmware";

/**
 * The groups of settings that describe a printer or a material, by their titles in the core. The rest describe the
 * print. A browser test compares the keys that this gives with the core's own profiles, so a renamed group fails it.
 */
const OWNERS = new Map<string | undefined, Owner>([
  ["Printer", "printer"],
  [FIRMWARE, "printer"],
  ["Retraction", "printer"],
  ["Speed", "printer"],
  ["G-code", "printer"],
  ["Material", "material"],
  ["Cooling", "material"],
]);

/** These are in a printer's group, but mean something for one print only. */
const LAYER_EVENTS = ["pause_layers", "filament_change_layers"];

export const SETTINGS = new Map<string, SettingInfo>(catalog.settings.map((info) => [info.key, info]));
export const isGcode = (key: string): boolean => key.endsWith("_gcode");

/** Whether a setting holds raw G-code, or can loosen the last check: the vendor's mark, or one of the machine's limits. */
export const needsConsent = (key: string): boolean =>
  isGcode(key) || /^(vendor_|printable_|bed_exclude_)/.test(key) || SETTINGS.get(key)?.group === FIRMWARE;

const ownerOf = (key: string): Owner | null =>
  LAYER_EVENTS.includes(key) ? null : (OWNERS.get(SETTINGS.get(key)?.group) ?? null);

export const only = (values: Values, keep: (key: string) => boolean): Values =>
  Object.fromEntries(Object.entries(values).filter(([key]) => keep(key)));

const noEdits = (): Edits => ({ printer: "generic-marlin", material: "pla", print: {}, printers: {}, materials: {} });

export class Choices {
  edits = noEdits();
  rules: Rules | null = null;
  /** Custom G-code and limits from a link. They are no part of the settings until the user accepts them. */
  offered: Values | null = null;
  /** Why the settings that were handed to the app could not be read. Nothing is sliced without them. */
  problem: Problem | null = null;

  #resolved: Values = {};

  constructor(private readonly app: App) {}

  get printer(): PrinterInfo | undefined {
    return catalog.printers.find(({ id }) => id === this.edits.printer);
  }

  /** What the user has changed, for the present printer and material. */
  get changes(): Values {
    return { ...this.edits.print, ...this.#kept("material"), ...this.#kept("printer") };
  }

  /** What the slicer is given. */
  get settings(): Settings {
    const { printer, material } = this.edits;
    const suggested = only(this.app.plate.suggested as Values, (key) => !this.locked(key));
    return { printer, material, ...suggested, ...this.changes } as Settings;
  }

  get bed(): Vec2[] {
    return this.sound("printable_area") as Vec2[];
  }

  get keepClear(): Vec2[] {
    return this.sound("bed_exclude_area") as Vec2[];
  }

  /** A setting's value as the user gave it, right or wrong, or else as it follows from the profiles. */
  value(key: string): SettingValue | undefined {
    return this.changes[key] ?? this.sound(key);
  }

  /** Whether a switch is on. A link or an attribute may give it as `1` or `"true"`, which the slicer has then read. */
  isOn(key: string): boolean {
    const value = this.value(key);
    return typeof value === "boolean" ? value : this.sound(key) === true;
  }

  /** A setting's value in the last settings that the slicer accepted. */
  sound(key: string): SettingValue | undefined {
    return this.#resolved[key] ?? SETTINGS.get(key)?.default;
  }

  setResolved(resolved: Settings): void {
    const before = String(this.bed);
    this.#resolved = resolved as Values;
    if (String(this.bed) !== before) {
      this.app.job.clear();
      this.app.plate.framing++;
    }
    this.app.changed();
  }

  locked(key: string): boolean {
    const { lock = "none", given = {} } = this.rules ?? {};
    return lock === "all" || (lock === "given" && (key in given || key === "printer" || key === "material"));
  }

  /** The caps that a print is over. */
  excess(report: Report): ("time" | "weight")[] {
    const { maxMinutes = Infinity, maxGrams = Infinity } = this.rules ?? {};
    const over = { time: report.time_s > 60 * maxMinutes, weight: report.filament_g > maxGrams };
    return (["time", "weight"] as const).filter((cap) => over[cap]);
  }

  /** Changes one setting. No value gives it back to the profiles. */
  set(key: string, value: SettingValue | undefined): void {
    if (this.locked(key)) return;
    if (value === undefined) delete this.#home(key)[key];
    else this.#assign({ [key]: value });
    if (key === "printer") this.#fitPrinter();
    this.app.job.restart();
  }

  /** Takes in a file's settings, but for those that are locked. */
  merge(settings: Settings): void {
    const values = settings as Values;
    // Another printer's values would be wrong for the one that stays.
    const foreign = (owner: Owner | null) =>
      owner && this.locked(owner) && owner in values && values[owner] !== this.edits[owner];
    this.#assign(only(values, (key) => !this.locked(key) && !foreign(ownerOf(key))));
    if ("printer" in values) this.#fitPrinter();
    this.app.job.restart();
  }

  /** Starts afresh from the settings of an element's attributes or of a link. */
  start(read: () => Settings, rules: Rules | null = null): void {
    [this.edits, this.rules, this.offered, this.problem] = [noEdits(), rules, null, null];
    try {
      this.#assign(read() as Values);
    } catch (error) {
      this.problem = asProblem(error);
    }
    this.app.job.restart(0);
  }

  answerOffer(accept: boolean): void {
    if (accept && this.offered) {
      this.#assign(this.offered);
      this.app.job.restart(0);
    }
    this.offered = null;
    this.app.changed();
  }

  /** Takes back every change that is not locked. */
  reset(): void {
    for (const key of Object.keys(this.changes)) if (!this.locked(key)) delete this.#home(key)[key];
    if (!this.printer && !this.locked("printer")) this.edits.printer = noEdits().printer;
    this.#fitMaterial();
    this.problem = null;
    this.app.job.restart(0);
  }

  /** The content of a settings file: the changes alone, or the whole of the printer or of the material. */
  exported(owner: Owner | null): Values {
    if (!owner) return { version: 1, ...(this.settings as Values) };
    // Unless the user has set it, the diameter is the printer's, and would be wrong on another.
    const keep = (key: string) => ownerOf(key) === owner && (key !== "filament_diameter" || key in this.changes);
    return { version: 1, [owner]: this.edits[owner], ...only(this.#resolved, keep) };
  }

  #assign({ printer, material, ...values }: Values): void {
    if (printer !== undefined) this.edits.printer = String(printer);
    if (material !== undefined) this.edits.material = String(material);
    for (const [key, value] of Object.entries(values)) this.#home(key)[key] = value;
  }

  #fitPrinter(): void {
    this.#fitMaterial();
    // A place on one bed means nothing on another.
    if (this.app.plate.items.some((item) => item.position)) this.app.plate.arrange();
  }

  #fitMaterial(): void {
    const materials = this.printer?.materials ?? [];
    if (materials.length && !materials.includes(this.edits.material)) this.edits.material = materials[0];
  }

  #kept(owner: Owner): Values {
    const [byId, id] = [this.edits[`${owner}s`], this.edits[owner]];
    // An id can come from a link, so it must not be able to name something inherited.
    if (!Object.hasOwn(byId, id)) Object.defineProperty(byId, id, { value: {}, enumerable: true });
    return byId[id];
  }

  #home(key: string): Values {
    const owner = ownerOf(key);
    return owner ? this.#kept(owner) : this.edits.print;
  }
}
