/**
 * The user's settings, and the rules that a teacher's link puts on them.
 *
 * An edit to a printer's own settings is kept with that printer, and likewise for materials. So one machine's start
 * code or one plastic's temperature never follows the user to another, and is still there on coming back.
 *
 * Over the user's settings lie the open project's, and over those the plate's. Both are part of the layout, so they
 * never reach the next model. The form shows the value on top, and edits it where it is.
 */

import {
  catalog,
  type Placement,
  type Plate,
  type PrinterInfo,
  type Report,
  type Settings,
  type SettingValue,
  type Vec2,
  type Volume,
} from "isoslice";
import type { App } from "./app";
import type { Item, PlateData } from "./layout";
import { asProblem, type Problem } from "./problem";
import type { Adoption } from "./saved-settings";
import { FOR_ONE_PLATE, isEmpty, only, ownerOf, same, SETTINGS, without, type Owner, type Values } from "./settings";
import { STOP_SETTINGS } from "./stops";

export interface Profiles {
  printer: string;
  material: string;
}

/** What is remembered between visits. */
export interface Edits extends Profiles {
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

export const noEdits = (): Edits => ({
  printer: "generic-marlin",
  material: "pla",
  print: {},
  printers: {},
  materials: {},
});

export class Choices {
  edits = noEdits();
  rules: Rules | null = null;
  /** Custom G-code and limits from a link. Until the user accepts them, they are not used and nothing is handed out. */
  offered: { values: Values; state: "checking" | "asking" | "declined" } | null = null;
  /** Whether anybody has said which printer it is, if it is the one that the page starts with. */
  printerNamed = false;
  /** Why the settings that were handed to the app could not be read. Nothing is sliced without them. */
  problem: Problem | null = null;

  #resolved: Values = {};

  constructor(private readonly app: App) {}

  get printer(): PrinterInfo | undefined {
    return catalog.printers.find(({ id }) => id === this.edits.printer);
  }

  /** False while the printer is only the page's guess. */
  get printerKnown(): boolean {
    const guessed = this.edits.printer === noEdits().printer && !("printable_area" in this.changes);
    return this.printerNamed || !guessed || this.locked("printer") || "printer" in (this.rules?.given ?? {});
  }

  /** What differs from the profiles, on the plate on show. */
  get changes(): Values {
    const plate = this.unlocked(this.app.project.current.settings);
    return { ...without(this.shared as Values, "printer", "material"), ...plate };
  }

  /** The user's own settings for a printer and a material, with nothing of the project. */
  own({ printer, material }: Profiles = this.edits): Settings {
    const kept = { ...this.#kept("material", material), ...this.#kept("printer", printer) };
    return { printer, material, ...this.edits.print, ...kept } as Settings;
  }

  /** What holds for every plate. */
  get shared(): Settings {
    return { ...this.own(), ...this.unlocked(this.app.project.layout.settings) };
  }

  /** What holds for the plate on show. */
  get settings(): Settings {
    return this.settingsOf(this.app.project.current);
  }

  settingsOf(plate: PlateData): Settings {
    return { ...this.shared, ...this.#settingsFor(plate) };
  }

  /** Those of another slicer's print settings that would change something. */
  get projectOffer(): Values {
    const offered = this.unlocked(this.app.project.layout.offered);
    return only(offered, (key) => !same(offered[key], this.value(key)));
  }

  /** A plate as the slicer is given it. Whatever would get round a lock is left out, here and in `placement`. */
  readonly plate = (plate: PlateData): Plate & Required<Pick<Plate, "events">> => ({
    name: plate.name,
    objects: plate.items.map(this.placement),
    events: plate.events.filter(({ kind }) => !this.locked(STOP_SETTINGS[kind])),
    settings: this.#settingsFor(plate),
  });

  readonly placement = ({ model, name, transform, position, sink, settings, ranges, volumes }: Item): Placement => {
    const within = <Holder extends { settings?: Settings }>(holder: Holder): Holder =>
      holder.settings ? { ...holder, settings: this.unlocked(holder.settings) } : holder;
    return {
      ...within({ model, name, transform, position, sink, settings }),
      ranges: ranges?.map(within),
      volumes: volumes?.filter(({ kind }) => this.allows(kind)).map(within),
    };
  };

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

  unlocked(values: Settings | Values = {}): Values {
    return only(values as Values, (key) => !this.locked(key));
  }

  /** Blockers and enforcers switch supports off and on, so a lock on supports holds for them. */
  allows(kind: Volume["kind"]): boolean {
    return !((kind === "blocker" || kind === "enforcer") && this.locked("enable_support"));
  }

  /** The caps that a print is over. */
  excess(report: Report): ("time" | "weight")[] {
    const { maxMinutes = Infinity, maxGrams = Infinity } = this.rules ?? {};
    const over = { time: report.time_s > 60 * maxMinutes, weight: report.filament_g > maxGrams };
    return (["time", "weight"] as const).filter((cap) => over[cap]);
  }

  /** Changes one setting. No value gives it back to what lies under it. */
  set(key: string, value: SettingValue | undefined): void {
    if (this.locked(key)) return;
    const { project, history, job } = this.app;
    const { current, layout } = project;
    const changed = (values: Values) => (value === undefined ? without(values, key) : { ...values, [key]: value });
    history.record(`set ${key}`);
    if (key in current.settings || (FOR_ONE_PLATE.includes(key) && value !== undefined)) {
      project.amend(project.with({ settings: changed(current.settings) }));
    } else if (key in layout.settings) project.amend({ settings: changed(layout.settings) });
    else if (value === undefined) delete this.#home(key)[key];
    else this.#take({ [key]: value });
    job.restart();
  }

  /**
   * Takes in another slicer's settings. Its printer takes the place of all that was kept for the one that it is based
   * on, and keeps the filament's diameter, which would be wrong on any other.
   */
  mergeProfile({ filament_diameter, ...settings }: Settings): void {
    const { printer } = settings;
    this.merge(settings, () => {
      if (!printer || this.locked("printer")) return;
      this.edits.printers = { ...this.edits.printers, [printer]: filament_diameter ? { filament_diameter } : {} };
    });
  }

  /** Takes in a file's settings, but for those that are locked. `prepare` is part of the same step of undo. */
  merge(settings: Settings, prepare?: () => void): void {
    const { project, history } = this.app;
    const all = settings as Values;
    // Another printer's values would be wrong for the one that stays.
    const foreign = (owner: Owner | null) =>
      owner && this.locked(owner) && owner in all && all[owner] !== this.edits[owner];
    const values = only(this.unlocked(all), (key) => !foreign(ownerOf(key)));
    const keys = Object.keys(values);
    history.record();
    prepare?.();
    this.#take(without(values, ...FOR_ONE_PLATE));
    const forPlate = only(values, (key) => FOR_ONE_PLATE.includes(key));
    project.amend({
      ...project.with({ settings: { ...without(project.current.settings, ...keys), ...forPlate } }),
      settings: without(project.layout.settings, ...keys),
    });
  }

  /** Goes over to the settings of a project that was just opened. */
  adopt({ printer, material, values }: Adoption): void {
    this.#assign({ printer, material });
    this.app.project.amend({ settings: values }, 0);
  }

  /** Starts afresh from the settings of an element's attributes or of a link. */
  start(read: () => Settings, rules: Rules | null = null): void {
    const { project, history, opener } = this.app;
    const { printer } = this.edits;
    [this.edits, this.rules, this.offered, this.problem, opener.question] = [noEdits(), rules, null, null, null];
    try {
      const values = read() as Values;
      this.#assign(values);
      // A link speaks for its own visit alone.
      if (!rules) this.printerNamed = "printer" in values;
    } catch (error) {
      this.problem = asProblem(error);
    }
    history.forgetSettings();
    const plates = project.plates.map((plate) => ({ ...plate, settings: without(plate.settings, ...FOR_ONE_PLATE) }));
    project.amend({ plates, settings: {} }, 0);
    if (printer !== this.edits.printer && !project.empty) project.refit();
  }

  /** Holds back a link's values until it is known which of them must be `asked` about. */
  async withhold(values: Values, asked: Promise<Values>): Promise<void> {
    const offered = (this.offered = { values, state: "checking" });
    const rest = await asked.catch(() => values);
    if (this.offered !== offered) return;
    this.#takeFromLink(without(values, ...Object.keys(rest)));
    this.offered = isEmpty(rest) ? null : { values: rest, state: "asking" };
  }

  answerOffer(answer: "accepted" | "declined" | "asking"): void {
    const { offered } = this;
    if (!offered) return;
    this.offered = answer === "accepted" ? null : { ...offered, state: answer };
    if (answer === "accepted") this.#takeFromLink(offered.values);
    this.app.changed();
  }

  /** Takes back every change that is not locked. */
  reset(): void {
    const { project, history } = this.app;
    history.record();
    for (const key of Object.keys(this.unlocked(this.changes))) delete this.#home(key)[key];
    if (!this.printer && !this.locked("printer")) this.edits.printer = noEdits().printer;
    this.#fitMaterial();
    this.problem = null;
    project.amend({ ...project.with({ settings: {} }), settings: {} }, 0);
  }

  /** The content of a settings file: the changes alone, or the whole of the printer or of the material. */
  exported(owner: Owner | null): Values {
    if (!owner) return { version: 1, ...(this.settings as Values) };
    // Unless the user has set it, the diameter is the printer's, and would be wrong on another.
    const keep = (key: string) => this.#ownerOf(key) === owner && (key !== "filament_diameter" || key in this.changes);
    return { version: 1, [owner]: this.edits[owner], ...only(this.#resolved, keep) };
  }

  /** A plate's own settings, and those that its solids print best with unless the user has said otherwise. */
  #settingsFor({ items, settings }: PlateData): Values {
    const suggested = Object.assign({}, ...items.map((item) => item.design?.entry?.settings)) as Values;
    return this.unlocked({ ...without(suggested, ...Object.keys(this.shared)), ...settings });
  }

  #takeFromLink(values: Values): void {
    const { history, job, project } = this.app;
    this.#assign(values);
    history.forgetSettings();
    job.restart(0);
    if ("printable_area" in values && !project.empty) project.refit();
  }

  /** Makes values the user's own. If they name another printer or material, the project follows. */
  #take(values: Values): void {
    const { project } = this.app;
    const { printer, material } = this.edits;
    this.#assign(values);
    if ("printer" in values) {
      this.printerNamed = true;
      this.#fitMaterial();
    }
    const left = { printer: printer !== this.edits.printer, material: material !== this.edits.material };
    if (!left.printer && !left.material) return;
    const stays = (owner: Owner | null) => !owner || !(left.printer || left[owner]);
    project.amend({ settings: only(project.layout.settings, (key) => stays(ownerOf(key))) });
    // A place on one bed means nothing on another.
    if (left.printer && !project.empty) project.refit();
  }

  #assign({ printer, material, ...values }: Values): void {
    if (printer !== undefined) this.edits.printer = String(printer);
    if (material !== undefined) this.edits.material = String(material);
    for (const [key, value] of Object.entries(values)) this.#home(key)[key] = value;
  }

  #fitMaterial(): void {
    const materials = this.printer?.materials ?? [];
    if (materials.length && !materials.includes(this.edits.material)) this.edits.material = materials[0];
  }

  #kept(owner: Owner, id = this.edits[owner]): Values {
    const byId = this.edits[`${owner}s`];
    // An id can come from a link, so it must not be able to name something inherited.
    if (!Object.hasOwn(byId, id)) Object.defineProperty(byId, id, { value: {}, enumerable: true });
    return byId[id];
  }

  #ownerOf(key: string): Owner | null {
    return Object.hasOwn(this.#kept("printer"), key) ? "printer" : ownerOf(key);
  }

  #home(key: string): Values {
    const owner = this.#ownerOf(key);
    return owner ? this.#kept(owner) : this.edits.print;
  }
}
