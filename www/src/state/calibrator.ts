/** Calibration prints. Each is made for the printer, the nozzle and the material, and gets a plate of its own. */

import type { Calibration, CalibrationKind, CalibrationRequest } from "isoslice";
import type { App } from "./app";
import type { Item } from "./layout";
import { origins } from "./opening";
import { same } from "./settings";

export type Range = Omit<CalibrationRequest, "kind">;

/** It stays with the print's file, in the browser's storage too. */
export interface Made extends Omit<Calibration, "project"> {
  request: CalibrationRequest;
  /** The printer, the material and the nozzle. */
  madeFor: unknown[];
}

export class Calibrator {
  kind: CalibrationKind = "first-layer";
  /** What is left out suits the printer and the material. */
  range: Range = {};

  constructor(private readonly app: App) {}

  /** The one on the plate on show. */
  get shown(): Made | undefined {
    return this.app.plate.items.map((item) => this.#of(item)).find(Boolean);
  }

  /** Whether a plate has one for another printer, nozzle or material, whose temperatures and sizes may not suit. */
  isStale({ items } = this.app.project.current): boolean {
    return items.some((item) => this.#of(item) && !same(this.#of(item)?.madeFor, this.#madeFor));
  }

  choose(kind: CalibrationKind): void {
    [this.kind, this.range] = [kind, {}];
    this.app.changed();
  }

  limit(range: Range): void {
    this.range = { ...this.range, ...range };
    this.app.changed();
  }

  /** It takes the place of one that is on show alone. */
  make(request: CalibrationRequest = { kind: this.kind, ...this.range }): void {
    const { project, opener, choices } = this.app;
    void this.app.attempt(async (slicer) => {
      const madeFor = this.#madeFor;
      const { project: source, ...made } = await slicer.calibration(request, choices.shared);
      const calibration = { ...made, request, madeFor };
      const { items } = project.current;
      if (items.every((item) => this.#of(item))) project.commit(project.with({ items: [] }));
      else project.addPlate();
      await opener.open(() => [{ source, name: `${request.kind}-test`, calibration }], { into: "add" });
    });
  }

  #of(item: Item): Made | undefined {
    return origins.get(item.model)?.file.calibration;
  }

  get #madeFor(): unknown[] {
    const { choices } = this.app;
    return [choices.edits.printer, choices.edits.material, choices.own().nozzle_diameter];
  }
}
