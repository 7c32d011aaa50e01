/** The steps behind the chosen layer, fetched when a view first wants them. */

import type { Explanation, Layer } from "isoslice";
import type { App } from "./app";
import { Latest } from "./latest";

const STEPS = ["section", "skeleton", "walls", "skins", "infill", "curve", "order", "gcode"] as const;
export type Step = (typeof STEPS)[number];

/** How long the layer slider must rest before its layer is explained, in ms. */
const SETTLE = 60;

export class Explainer {
  #step: Step = "section";
  #layer: Layer | null = null;
  #explained: Explanation | null = null;
  #work = new Latest();

  constructor(private readonly app: App) {}

  /** A flat layer has no step that curves it. */
  get steps(): Step[] {
    return STEPS.filter((step) => step !== "curve" || this.app.view.layer?.heights);
  }

  get step(): Step {
    return this.steps.includes(this.#step) ? this.#step : "infill";
  }

  /** Null until it is there, and while the layers on show are not those of the present job. */
  get current(): Explanation | null {
    const { app } = this;
    const { layer } = app.view;
    if (!layer || !app.job.result) return null;
    if (layer !== this.#layer) {
      [this.#layer, this.#explained] = [layer, null];
      const [plate, settings] = [app.choices.plate(app.project.current), app.choices.shared];
      const explain = async (signal: AbortSignal) =>
        (await app.pool()).explain(plate, settings, layer.index, { signal });
      const keep = (explained: Explanation) => {
        this.#explained = explained;
        app.changed();
      };
      void this.#work.run(SETTLE, explain, keep, (error) => app.fail(error));
    }
    return this.#explained;
  }

  /** Forgets the layer, which belongs to a job that is over. */
  clear(): void {
    this.#work.abort();
    this.#layer = this.#explained = null;
  }

  go(step: Step): void {
    this.#step = step;
    this.app.view.setMoves(step === "gcode" ? 2 : null);
  }
}
