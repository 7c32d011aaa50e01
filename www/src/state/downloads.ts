/** The files that the user saves: the plate on show, every plate, and the project. */

import type { SlicedPlates, Slicer } from "isoslice";
import type { App } from "./app";
import { saveFile, stem } from "./files";
import { Latest } from "./latest";
import { itemsOf, nameOf, plateName } from "./layout";
import { Refusal } from "./problem";

export class Downloads {
  /** What is being made, and how far it is. */
  making: { what: string; fraction?: number } | null = null;

  #work = new Latest();
  /** The plates and the settings that it is being made from. */
  #from: unknown[] = [];

  constructor(private readonly app: App) {}

  /** Whether nothing stands against handing out G-code, whichever plate it is for. */
  get allowed(): boolean {
    const { opener, project, designer, choices } = this.app;
    return !(opener.loading.busy || opener.question || project.busy || designer.refusal || choices.problem);
  }

  plate(): void {
    const { job, project } = this.app;
    const { plates, current, layout } = project;
    if (!job.ready) return;
    const name = plates.length > 1 ? `${this.#name}-plate${layout.current + 1}` : stem(nameOf(current.items[0]));
    saveFile(job.ready.gcode, `${plates.length === 1 && current.items.length > 1 ? this.#name : name}.gcode`);
  }

  everyPlate(): void {
    const { app } = this;
    const { choices } = app;
    const { plates } = app.project;
    if (!this.allowed) return;
    const checked = ({ zip, plates: sliced }: SlicedPlates) => {
      const over = sliced.filter(({ report }) => choices.excess(report).length);
      if (!over.length) return zip;
      const names = over.map(({ plate }) => plateName(plates[plate], plate)).join(", ");
      throw new Refusal("limit", `Nothing was saved. Over the limit for one print: ${names}.`);
    };
    const onProgress = ({ fraction, plate }: { fraction: number; plate: number }) => {
      this.making = { what: `Slicing plate ${plate + 1} of ${plates.length}`, fraction };
      app.progressed();
    };
    this.#make("Slicing every plate", `${this.#name}.zip`, async (slicer, signal) =>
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
    if (!this.making || this.#inputs.every((input, i) => input === this.#from[i])) return;
    this.cancel();
    this.app.fail(new Refusal("usage", "Something was changed while the file was being made, so it was not saved."));
  }

  get #inputs(): unknown[] {
    const { project, choices } = this.app;
    return [project.plates, JSON.stringify(choices.shared), choices.rules];
  }

  get #name(): string {
    const { layout } = this.app.project;
    return stem(layout.name ?? nameOf(itemsOf(layout)[0]));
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
