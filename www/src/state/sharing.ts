/** Handing settings to a class: as a link, or inside a copy of the single file. */

import type { App } from "./app";
import type { Rules } from "./choices";
import { toAsk } from "./consent";
import type { Design } from "./designer";
import { makeEdition } from "./edition";
import { saveFile } from "./files";
import { writeFields } from "./link";
import { profileOf, withoutProfiles } from "./own-printers";
import { without, type Values } from "./settings";

export type Limits = Pick<Rules, "lock" | "maxMinutes" | "maxGrams">;

export class Sharing {
  open = false;
  /** What the teacher has set for the class. */
  limits: Limits = { lock: "none" };
  /** The settings that whoever follows the link will be asked about. */
  asks: string[] = [];

  constructor(private readonly app: App) {}

  /** The selected solid, unless it needs files. */
  get design(): Design | undefined {
    const design = this.app.plate.selected?.design;
    return design && !Object.keys(design.files ?? {}).length ? design : undefined;
  }

  get link(): string {
    return `${location.href.replace(/#.*/, "")}#${this.#fields}`;
  }

  /** Whether the page's address means nothing on another device. */
  get local(): boolean {
    return location.protocol === "file:" || /^(localhost|127\.[\d.]+|\[::1\])$/.test(location.hostname);
  }

  start(): void {
    const { app } = this;
    [this.open, this.asks] = [true, []];
    app.changed();
    void app.attempt(async (slicer) => (this.asks = Object.keys(await toAsk(slicer, app.choices.settings as Values))));
  }

  close(): void {
    this.open = false;
    this.app.changed();
  }

  limit(change: Partial<Limits>): void {
    this.limits = { ...this.limits, ...change };
    this.app.changed();
  }

  /** Settings that the slicer refuses would leave a whole class with nothing to download. */
  async saveEdition(): Promise<void> {
    const fields = this.#fields;
    await (await this.app.pool()).resolveSettings(this.app.choices.settings);
    saveFile(await makeEdition(fields), "isoslice-class.html");
  }

  get #fields(): string {
    const { choices } = this.app;
    const { design, limits } = this;
    const [given, printer] = [without(choices.settings as Values, "version"), choices.ownPrinter()];
    const { changes } = choices;
    const profile = printer ? profileOf(printer, choices.edits.material) : {};
    const changed = Object.keys(withoutProfiles(given)).filter((key) => key in changes || !(key in profile));
    const own = printer && { name: printer.name, changed };
    return writeFields({ ...limits, given, own, solid: design?.description, gallery: design?.entry?.id });
  }
}
