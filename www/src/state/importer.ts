/** Bringing in another slicer's settings. Nothing of a file is used until the user has seen it and accepted it. */

import type { PresetKind, Profile } from "isoslice";
import type { App } from "./app";
import { stem } from "./files";
import { Latest } from "./latest";
import { MAX_NAME, ownPrinter } from "./own-printers";
import { asProblem, Refusal } from "./problem";
import { isEmpty, without, type Values } from "./settings";

type Presets = Record<PresetKind, string[]>;

export interface Import {
  file: File;
  /** What a bundle offers, and what the user has chosen of it. */
  presets: Presets;
  chosen: Partial<Record<PresetKind, string>>;
  /** Null while the choice gives nothing. */
  profile: Profile | null;
  refusal?: string;
  /** What its printer is to be called, if it has one. */
  name: string | null;
}

const hasChoice = (presets: Presets) => Object.values(presets).some((names) => names.length > 1);

export class Importer {
  /** The file that the user is being asked about. */
  current: Import | null = null;

  readonly #reading = new Latest();
  /** OrcaSlicer exports a printer, a filament and print settings as three files, which may be dropped together. */
  readonly #waiting: File[] = [];

  constructor(private readonly app: App) {}

  get busy(): boolean {
    return this.#reading.busy;
  }

  /** Asks about each file in turn. One of our own settings files is taken at once. */
  offer(files: File[]): void {
    if (!files.length) return;
    this.app.alert = null;
    this.#waiting.push(...files);
    if (!this.current && !this.busy) this.#next();
  }

  /** Another printer brings its own filament and print settings. */
  choose(kind: PresetKind, name: string): void {
    const { app, current } = this;
    if (!current) return;
    const chosen = kind === "printer" ? { printer: name } : { ...current.chosen, [kind]: name };
    const show = (found: Import) => {
      this.current = {
        ...found,
        name: kind === "printer" ? found.name : found.name && (this.current?.name ?? found.name),
      };
      app.changed();
    };
    this.current = { ...current, chosen };
    void this.#reading.run(
      0,
      () => this.#read({ ...current, chosen }),
      show,
      (error) => app.fail(error),
    );
    app.changed();
  }

  rename(name: string): void {
    if (this.current) this.current.name = name;
    this.app.changed();
  }

  accept(): void {
    if (!this.current?.profile || this.busy) return;
    const { file, profile, name } = this.current;
    const values = profile.settings as Values;
    if (name !== null) this.app.choices.addPrinter(ownPrinter(name, `Imported from ${file.name}.`, values));
    // A filament's diameter is the printer's.
    else this.app.choices.merge(without(values, "filament_diameter"));
  }

  /** Goes on to the next file, whatever the answer was. */
  close(): void {
    this.#reading.abort();
    this.current = null;
    this.#next();
  }

  /** Where another preset can be chosen, a refusal is shown beside the choice. Otherwise it is thrown. */
  async #read({ file, presets, chosen }: Pick<Import, "file" | "presets" | "chosen">): Promise<Import> {
    const { app } = this;
    const asked = { file, presets, chosen };
    try {
      const profile = await (await app.pool()).readProfile(file, { presets: Object.values(chosen) });
      const { printer, printer_model = stem(file.name) } = profile?.settings ?? {};
      if (printer && app.choices.locked("printer")) throw new Refusal("usage", "the class's printer is locked");
      return { ...asked, profile, name: printer ? (profile?.names.printer ?? printer_model).slice(0, MAX_NAME) : null };
    } catch (error) {
      if (!hasChoice(presets)) throw error;
      // Until the first kind has been chosen, the refusal would only list what there is to choose from.
      const open =
        isEmpty(chosen) && [presets.printer, presets.filament, presets.print].find((names) => names.length)!.length > 1;
      return { ...asked, profile: null, name: null, refusal: open ? undefined : asProblem(error).message };
    }
  }

  #next(): void {
    const { app } = this;
    const file = this.#waiting.shift();
    app.changed();
    if (!file) return;
    const read = async (): Promise<Import | null> => {
      const slicer = await app.pool();
      const presets = await slicer.listPresets(file);
      const found = await this.#read({ file, presets, chosen: {} });
      if (found.profile || hasChoice(presets)) return found;
      app.choices.merge(await slicer.readSettings(file));
      return null;
    };
    const show = (found: Import | null) => {
      this.current = found;
      if (found) app.changed();
      else this.#next();
    };
    const refuse = (error: unknown) => {
      const { code, message } = asProblem(error);
      app.fail(new Refusal(code, `${file.name}: ${message}`));
      this.#next();
    };
    void this.#reading.run(0, read, show, refuse);
  }
}
