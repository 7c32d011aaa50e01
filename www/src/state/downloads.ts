/** The files that the user saves: the plate on show, every plate, and the project. */

import type { SlicedPlates, Slicer } from "isoslice";
import type { App } from "./app";
import { saveFile, stem } from "./files";
import { Latest } from "./latest";
import { itemsOf, nameOf, plateName, type Item } from "./layout";
import { Refusal } from "./problem";
import { isTrifle } from "./warnings";

const stemOf = (item: Item) => stem(item.file ?? nameOf(item));

/** As "1h05m" or "12m". */
function brief(seconds: number): string {
  const minutes = Math.max(1, Math.round(seconds / 60));
  return minutes < 60 ? `${minutes}m` : `${Math.floor(minutes / 60)}h${String(minutes % 60).padStart(2, "0")}m`;
}

export class Downloads {
  /** What is being made, and how far it is. */
  making: { what: string; fraction?: number } | null = null;

  /** The other plates of the last zip that have warnings, which the user may not have seen. */
  warned: number[] = [];

  #work = new Latest();
  /** The plates and the settings that it is being made from. */
  #from: unknown[] = [];

  constructor(private readonly app: App) {}

  /** Whether nothing stands against handing out G-code, whichever plate it is for. */
  get allowed(): boolean {
    const { opener, project, designer, choices } = this.app;
    const undecided = opener.question ?? choices.offered;
    return !(undecided || opener.loading.busy || project.busy || designer.refusal || choices.problem);
  }

  /** A `plain` name is the model's alone. */
  plate(plain = false): void {
    const { job, project } = this.app;
    const { plates, current, layout } = project;
    if (!job.ready) return;
    const name = stemOf(current.items[0]) + (plates.length > 1 ? `-plate${layout.current + 1}` : "");
    saveFile(job.ready.gcode, `${name}${plain ? "" : `_${this.#profiles}_${brief(job.ready.report.time_s)}`}.gcode`);
  }

  everyPlate(): void {
    const { app } = this;
    const { choices } = app;
    const { plates } = app.project;
    if (!this.allowed) return;
    const checked = ({ zip, plates: sliced }: SlicedPlates) => {
      const over = sliced.filter(({ report }) => choices.excess(report).length);
      if (!over.length) {
        const warned = sliced.filter(({ report }) => report.notices.some((notice) => !isTrifle(notice, report)));
        this.warned = warned.map(({ plate }) => plate).filter((plate) => plate !== app.project.layout.current);
        return zip;
      }
      const names = over.map(({ plate }) => plateName(plates[plate], plate)).join(", ");
      throw new Refusal("limit", `Nothing was saved. Over the limit for one print: ${names}.`);
    };
    const onProgress = ({ fraction, plate }: { fraction: number; plate: number }) => {
      this.making = { what: `Slicing plate ${plate + 1} of ${plates.length}`, fraction };
      app.progressed();
    };
    this.#make("Slicing every plate", `${this.#name}_${this.#profiles}.zip`, async (slicer, signal) =>
      checked(await slicer.slicePlates(plates.map(choices.plate), choices.shared, { signal, onProgress })),
    );
  }

  project(): void {
    const { choices, project } = this.app;
    const content = { name: this.#name, plates: project.plates.map(choices.plate), settings: choices.shared };
    this.#make("Saving the project", `${this.#name}.3mf`, (slicer, signal) => slicer.saveProject(content, { signal }));
  }

  cancel(): void {
    this.#work.abort();
    this.making = null;
  }

  /** Gives up a file that would no longer be what is on screen. Looking at another plate changes nothing. */
  dropStale(): void {
    if (this.#inputs.every((input, i) => input === this.#from[i])) return;
    this.warned = [];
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

  #make(what: string, name: string, make: (slicer: Slicer, signal: AbortSignal) => Promise<Blob>): void {
    const { app } = this;
    [this.making, this.#from, app.alert] = [{ what }, this.#inputs, null];
    const finish = (action: () => void) => {
      this.making = null;
      action();
      app.changed();
    };
    void this.#work.run(
      0,
      async (signal) => make(await app.pool(), signal),
      (file) => finish(() => saveFile(file, name)),
      (error) => finish(() => app.fail(error)),
    );
    app.changed();
  }
}
