/** The files that the user saves: the plate on show, every plate, a file for each pupil, and the project. */

import type { SliceResult, Slicer } from "isoslice";
import type { App } from "./app";
import { distinct, saveFile, stem } from "./files";
import { pickFolder, saveInto, type Folder, type NamedFile } from "./folder";
import { Latest } from "./latest";
import { itemsOf, nameOf, plateName, type Item } from "./layout";
import { Refusal } from "./problem";
import { ownNotices } from "./warnings";

export type Target = "zip" | "folder";

/** Makes files, and gives what saves them. */
type Making = (slicer: Slicer, signal: AbortSignal) => Promise<() => void>;

const stemOf = (item: Item) => stem(item.file ?? nameOf(item));

/** As "1h05m" or "12m". */
function brief(seconds: number): string {
  const minutes = Math.max(1, Math.round(seconds / 60));
  return minutes < 60 ? `${minutes}m` : `${Math.floor(minutes / 60)}h${String(minutes % 60).padStart(2, "0")}m`;
}

export class Downloads {
  /** What is being made, and how far it is. */
  making: { what: string; fraction?: number } | null = null;
  /** How saving to a folder stands. The browser shows nothing of it. */
  news: string | null = null;
  /** The other plates of the last zip that have warnings, which the user may not have seen. */
  warned: number[] = [];

  #work = new Latest();
  /** The plates and the settings that it is being made from. */
  #from: unknown[] = [];

  constructor(private readonly app: App) {}

  /** Whether nothing stands against handing out G-code, whichever plate it is for. */
  get allowed(): boolean {
    if (this.app.viewer.shown) return false;
    const { opener, project, designer, choices, calibrator } = this.app;
    const undecided = opener.question ?? choices.offered ?? calibrator.isStale();
    return !(undecided || opener.loading.busy || project.busy || designer.refusal || choices.problem);
  }

  /** The ending of the kind of file that the printer takes. */
  get format(): string {
    return String(this.app.choices.sound("file_format"));
  }

  /** The name of the plate on show, with no ending. A `plain` one is the model's alone. */
  nameOf(result: SliceResult, plain = false): string {
    const { plates, current, layout } = this.app.project;
    const name = stemOf(current.items[0]) + (plates.length > 1 ? `-plate${layout.current + 1}` : "");
    return plain ? name : this.#described(name, result);
  }

  /** The plate on show, in the printer's own kind of file or as bare G-code. */
  plate(plain = false, bare = this.format === "gcode"): Promise<void> | void {
    const result = this.app.job.ready;
    if (!result) return;
    const name = this.nameOf(result, plain);
    if (bare) return saveFile(result.gcode, `${name}.gcode`);
    return this.#make("Packing the file", async (slicer) => {
      const file = await this.#packed(slicer, name, result);
      return () => saveFile(file.content, file.name);
    });
  }

  everyPlate(target: Target): void {
    const { app } = this;
    const { choices } = app;
    const { plates } = app.project;
    const onProgress = ({ fraction, plate }: { fraction: number; plate: number }) => {
      this.making = { what: `Slicing plate ${plate + 1} of ${plates.length}`, fraction };
      app.progressed();
    };
    void this.#makeFor(target, "Slicing every plate", (folder) => async (slicer, signal) => {
      const stale = plates.findIndex((plate) => app.calibrator.isStale(plate));
      if (stale >= 0)
        throw new Refusal("usage", `Make the calibration print on ${plateName(plates[stale], stale)} again.`);
      const all = plates.map(choices.plate);
      const { zip, plates: sliced } = await slicer.slicePlates(all, choices.shared, { signal, onProgress });
      const over = sliced.filter(({ report }) => choices.excess(report).length);
      if (over.length) {
        const names = over.map(({ plate }) => plateName(plates[plate], plate)).join(", ");
        throw new Refusal("limit", `Nothing was saved. Over the limit for one print: ${names}.`);
      }
      const warned = sliced.filter(({ report }) => ownNotices(report).length);
      this.warned = warned.map(({ plate }) => plate).filter((plate) => plate !== app.project.layout.current);
      if (!folder) return () => saveFile(zip, `${this.#name}_${this.#profiles}.zip`);
      // Of a plate's name, a file's keeps only letters and digits.
      const files = await Promise.all(sliced.map((one) => this.#packed(slicer, one.file.split(".")[0], one)));
      return () => this.#write(folder, files);
    });
  }

  /** A file for each of some prints that have been sliced with the present settings. */
  each(prints: { name: string; result: SliceResult }[], target: Target): void {
    void this.#makeFor(target, "Packing the files", (folder) => async (slicer, signal) => {
      const [files, taken] = [[] as NamedFile[], new Set<string>()];
      for (const { name, result } of prints) {
        const file = await this.#packed(slicer, this.#described(stem(name), result), result);
        files.push({ ...file, name: distinct(file.name, taken) });
      }
      if (folder) return () => this.#write(folder, files);
      const zip = await slicer.zip(files, { signal });
      return () => saveFile(zip, `class_${this.#profiles}.zip`);
    });
  }

  project(): void {
    const { choices, project } = this.app;
    const content = { name: this.#name, plates: project.plates.map(choices.plate), settings: choices.shared };
    void this.#make("Saving the project", async (slicer, signal) => {
      const file = await slicer.saveProject(content, { signal });
      return () => saveFile(file, `${content.name}.3mf`);
    });
  }

  cancel(): void {
    this.#work.abort();
    this.making = null;
  }

  /** Gives up a file that would no longer be what is on screen. Looking at another plate changes nothing. */
  dropStale(): void {
    if (this.#inputs.every((input, i) => input === this.#from[i])) return;
    [this.warned, this.news] = [[], null];
    if (!this.making) return;
    this.cancel();
    this.app.fail(new Refusal("usage", "Something was changed while the file was being made, so it was not saved."));
  }

  get #inputs(): unknown[] {
    const { project, choices } = this.app;
    return [project.plates, JSON.stringify(choices.shared), choices.rules];
  }

  get #profiles(): string {
    const { printer, material } = this.app.choices.edits;
    return `${printer}_${material.toUpperCase()}`;
  }

  get #name(): string {
    return stemOf(itemsOf(this.app.project.layout)[0]);
  }

  #described(name: string, { report }: SliceResult): string {
    return `${name}_${this.#profiles}_${brief(report.time_s)}`;
  }

  async #packed(slicer: Slicer, name: string, { gcode }: SliceResult): Promise<NamedFile> {
    const { file, format } = await slicer.packGcode(gcode, this.app.choices.shared);
    return { name: `${name}.${format}`, content: file };
  }

  #write(folder: Folder, files: NamedFile[]): void {
    this.news = "Saving. Leave the card in.";
    void this.app.attempt(async () => {
      await saveInto(folder, files).finally(() => (this.news = null));
      const count = files.length === 1 ? "1 file" : `${files.length} files`;
      this.news = `Saved ${count} in “${folder.name}”. Eject a card before you take it out.`;
    });
  }

  /** The folder is chosen first: a browser asks only straight after a click. */
  async #makeFor(target: Target, what: string, making: (folder: Folder | null) => Making): Promise<void> {
    const from = this.#inputs;
    const folder = target === "folder" ? await pickFolder().catch((error) => void this.app.fail(error)) : null;
    if (!this.allowed || (target === "folder" && !folder)) return;
    void this.#make(what, making(folder ?? null));
    this.#from = from;
    this.dropStale();
  }

  #make(what: string, make: Making): Promise<void> {
    const { app } = this;
    [this.making, this.#from, this.news, app.alert] = [{ what }, this.#inputs, null, null];
    const finish = (action: () => void) => {
      this.making = null;
      action();
      app.changed();
    };
    app.changed();
    const failed = (error: unknown) => finish(() => app.fail(error));
    return this.#work.run(0, async (signal) => make(await app.pool(), signal), finish, failed);
  }
}
