/** Bringing in another slicer's settings. Nothing of a file is used until the user has seen it and accepted it. */

import type { Profile } from "isoslice";
import type { App } from "./app";
import { stem } from "./files";
import { Latest } from "./latest";
import { ownPrinter } from "./own-printers";
import { asProblem, Refusal } from "./problem";
import { without, type Values } from "./settings";

export interface Import {
  file: File;
  profile: Profile;
  /** What its printer is to be called, if it has one. */
  name: string | null;
}

export class Importer {
  /** The file that the user is being asked about. */
  current: Import | null = null;

  readonly #reading = new Latest();
  /** OrcaSlicer exports a printer, a filament and print settings as three files, which may be dropped together. */
  readonly #waiting: File[] = [];

  constructor(private readonly app: App) {}

  /** Asks about each file in turn. One of our own settings files is taken at once. */
  offer(files: File[]): void {
    if (!files.length) return;
    this.app.alert = null;
    this.#waiting.push(...files);
    if (!this.current && !this.#reading.busy) this.#next();
  }

  rename(name: string): void {
    if (this.current) this.current.name = name;
    this.app.changed();
  }

  accept(): void {
    if (!this.current) return;
    const { file, profile, name } = this.current;
    const values = profile.settings as Values;
    if (name !== null) this.app.choices.addPrinter(ownPrinter(name, `Imported from ${file.name}.`, values));
    // A filament's diameter is the printer's.
    else this.app.choices.merge(without(values, "filament_diameter"));
  }

  /** Goes on to the next file, whatever the answer was. */
  close(): void {
    this.current = null;
    this.#next();
  }

  #next(): void {
    const { app } = this;
    const file = this.#waiting.shift();
    app.changed();
    if (!file) return;
    const read = async (): Promise<Import | null> => {
      const slicer = await app.pool();
      const profile = await slicer.readProfile(file);
      if (!profile) {
        app.choices.merge(await slicer.readSettings(file));
        return null;
      }
      const { printer, printer_model } = profile.settings;
      if (printer && app.choices.locked("printer")) throw new Refusal("usage", "the class's printer is locked");
      return { file, profile, name: printer ? (printer_model ?? stem(file.name)) : null };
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
