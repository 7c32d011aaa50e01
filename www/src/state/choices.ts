/**
 * The user's settings, and the rules that a teacher's link puts on them.
 *
 * An edit to a printer's own settings is kept with that printer, and likewise for materials. So one machine's start
 * code or one plastic's temperature never follows the user to another, and is still there on coming back.
 *
 * Under the user's settings lies the profile of a printer of their own, if one is chosen. Over them lie the open
 * project's, and over those the plate's. Both are part of the layout, so they never reach the next model. The form
 * shows the value on top, and edits it where it is.
 */

import {
  catalog,
  type Catalog,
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
import {
  DEFAULT_PRINTER,
  describedPrinter,
  infoOf,
  LINKED_PRINTER,
  ownId,
  ownPrinter,
  profileOf,
  withoutLinked,
  withoutProfiles,
  type OwnPrinter,
} from "./own-printers";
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
  /** The user's own printers, by id. */
  own: Record<string, OwnPrinter>;
}

export interface Rules {
  /** The settings that the link carries. */
  given: Values;
  /** `given` fixes those, the printer and the material. */
  lock: "none" | "given" | "all";
  /** If those settings describe a printer of the teacher's own: its name, and the keys that are changes to it. */
  own?: { name: string; changed: string[] };
  maxMinutes?: number;
  maxGrams?: number;
}

export const noEdits = (): Edits => ({
  printer: DEFAULT_PRINTER,
  material: "pla",
  print: {},
  printers: {},
  materials: {},
  own: {},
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

  /** The user's own printers, and then the built-in ones. */
  get printers(): PrinterInfo[] {
    return [...Object.entries(this.edits.own).map(([id, own]) => infoOf(id, own)), ...catalog.printers];
  }

  get printer(): PrinterInfo | undefined {
    return this.printers.find(({ id }) => id === this.edits.printer);
  }

  /** A project that was made for an imported printer brings that printer's name with it. */
  get printerName(): string {
    return String(this.changes.printer_model || (this.printer?.name ?? this.edits.printer));
  }

  ownPrinter(id = this.edits.printer): OwnPrinter | undefined {
    return Object.hasOwn(this.edits.own, id) ? this.edits.own[id] : undefined;
  }

  /** False while the printer is only the page's guess. */
  get printerKnown(): boolean {
    const guessed = this.edits.printer === noEdits().printer && !("printable_area" in this.changes);
    return this.printerNamed || !guessed || this.locked("printer") || "printer" in (this.rules?.given ?? {});
  }

  /** What differs from the profiles, on the plate on show. */
  get changes(): Values {
    return { ...this.#sharedChanges, ...this.unlocked(this.app.project.current.settings) };
  }

  /** The user's own settings for a printer and a material, with nothing of the project. */
  own({ printer, material }: Profiles = this.edits): Settings {
    const own = this.ownPrinter(printer);
    return { printer, material, ...(own && profileOf(own, material)), ...this.#edited({ printer, material }) };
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
    const { lock = "none", given = {}, own } = this.rules ?? {};
    const changed = own ? own.changed.includes(key) : key in given;
    return lock === "all" || (lock === "given" && (changed || key === "printer" || key === "material"));
  }

  unlocked(values: Settings | Values = {}): Values {
    return only(values as Values, (key) => !this.locked(key));
  }

  /** Blockers and enforcers switch supports off and on, so a lock on supports holds for them. */
  allows(kind: Volume["kind"]): boolean {
    return !((kind === "blocker" || kind === "enforcer") && this.locked("enable_support"));
  }

  /** The caps that a print is over. */
  excess(report: Report, caps: Partial<Rules> | null = this.rules): ("time" | "weight")[] {
    const { maxMinutes = Infinity, maxGrams = Infinity } = caps ?? {};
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

  /** Keeps a printer and goes over to it. The user's changes to what it sets give way. */
  addPrinter(own: OwnPrinter): void {
    if (this.locked("printer")) return;
    const { edits, app } = this;
    const id = ownId(own.name);
    const material = (!this.locked("material") && own.filament?.material) || edits.material;
    const keys = Object.keys(withoutProfiles(profileOf(own, material)));
    app.history.record();
    edits.own = { ...edits.own, [id]: own };
    edits.printers = { ...edits.printers, [id]: {} };
    edits.materials = { ...edits.materials, [material]: without(this.#kept("material", material), ...keys) };
    edits.print = without(edits.print, ...keys);
    // The same name may now have another bed.
    if (id === edits.printer && !app.project.empty) app.project.refit();
    this.#take({ printer: id, material });
    app.project.amend({ settings: without(app.project.layout.settings, ...keys) });
  }

  /** The layer heights that suit a nozzle stay with the printer, since they would not suit another's. */
  fitNozzle(nozzle: Catalog["nozzles"][number] | undefined): void {
    if (!nozzle) return;
    const values = this.unlocked(nozzle.settings);
    this.app.history.record();
    Object.assign(this.#kept("printer"), values);
    this.merge(values);
  }

  /** Forgets the chosen printer, if it is the user's own. */
  removePrinter(): void {
    const { printer } = this.edits;
    if (!this.ownPrinter() || this.locked("printer")) return;
    this.set("printer", DEFAULT_PRINTER);
    this.printerNamed = false;
    delete this.edits.own[printer];
    this.edits.printers = { ...this.edits.printers, [printer]: {} };
  }

  /** Takes in a file's settings, but for those that are locked. */
  merge(settings: Settings): void {
    const { project, history } = this.app;
    let all = settings as Values;
    const name = describedPrinter(all);
    if (name && !this.locked("printer")) {
      this.addPrinter(ownPrinter(name, "From a settings file.", without(all, ...FOR_ONE_PLATE)));
      all = only(all, (key) => FOR_ONE_PLATE.includes(key));
    } else if (name) all = { ...all, printer: ownId(name) };
    // Another printer's values would be wrong for the one that stays.
    const foreign = (owner: Owner | null) =>
      owner && this.locked(owner) && owner in all && all[owner] !== this.edits[owner];
    const values = only(this.unlocked(all), (key) => !foreign(ownerOf(key)));
    const keys = Object.keys(values);
    history.record();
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
    this.edits = { ...noEdits(), own: withoutLinked(this.edits.own) };
    [this.rules, this.offered, this.problem, opener.question] = [rules, null, null, null];
    try {
      const values = read() as Values;
      this.#assignGiven(values);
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
    const own = owner === "printer" && this.ownPrinter();
    const id = own ? own.base : this.edits[owner];
    return { version: 1, [owner]: id, ...(own && own.settings), ...only(this.#resolved, keep) };
  }

  /** A plate's own settings, and those that its solids print best with unless the user has said otherwise. */
  #settingsFor({ items, settings }: PlateData): Values {
    const suggested = Object.assign({}, ...items.map((item) => item.design?.entry?.settings)) as Values;
    return this.unlocked({ ...without(suggested, ...Object.keys(this.#sharedChanges)), ...settings });
  }

  #edited({ printer, material }: Profiles): Values {
    return { ...this.edits.print, ...this.#kept("material", material), ...this.#kept("printer", printer) };
  }

  get #sharedChanges(): Values {
    return { ...this.#edited(this.edits), ...this.unlocked(this.app.project.layout.settings) };
  }

  /** Takes some of what a link gives. What belongs to its printer's profile joins that. */
  #assignGiven(values: Values): void {
    if (!this.rules?.own) return this.#assign(values);
    const { name, changed } = this.rules.own;
    const { material = this.edits.material } = values;
    const before = this.ownPrinter(LINKED_PRINTER);
    const profile = { ...(before && profileOf(before, String(material))), ...without(values, ...changed), material };
    this.edits.own = {
      ...this.edits.own,
      [LINKED_PRINTER]: ownPrinter(name, "Given with the class's settings.", profile),
    };
    this.#assign({ ...only(values, (key) => changed.includes(key)), printer: LINKED_PRINTER, material });
  }

  #takeFromLink(values: Values): void {
    const { history, job, project } = this.app;
    this.#assignGiven(values);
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
