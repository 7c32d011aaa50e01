/**
 * Slicing the plate on show. `result` always belongs to the present models and settings: every change to either goes
 * through `restart`, which drops it before anything else can run.
 */

import type { Layer, Progress, SliceResult } from "isoslice";
import type { App } from "./app";
import { Latest } from "./latest";
import { survey } from "./moves";
import { asProblem, Refusal, type Problem } from "./problem";
import { remediesFor, type Remedy } from "./remedies";

/** How long a change waits for the next one before slicing starts, in ms. */
const SETTLE = 200;

export class Job {
  /** By index, with holes while they arrive. After a changed setting the old ones stay until a new one comes. */
  layers: (Layer | undefined)[] = [];
  /** Counts the changes to `layers`. */
  revision = 0;
  progress: Progress | null = null;
  result: SliceResult | null = null;
  problem: Problem | null = null;
  /** The changes that would each remove the cause of `problem`. */
  remedies: Remedy[] = [];
  cancelled = false;

  #run = new Latest();
  /** Counts the times that work under way was cancelled. */
  #cancels = 0;

  constructor(private readonly app: App) {}

  get busy(): boolean {
    return this.#run.busy || this.app.opener.loading.busy || this.app.project.busy;
  }

  /** The result, if it may be saved. */
  get ready(): SliceResult | null {
    const { app, result } = this;
    if (!result || this.busy || !app.downloads.allowed) return null;
    return app.choices.excess(result.report).length ? null : result;
  }

  clear(): void {
    this.layers = [];
    this.revision++;
  }

  restart(delay = SETTLE): void {
    const { app } = this;
    [this.result, this.problem, this.progress, this.cancelled] = [null, null, null, false];
    this.remedies = [];
    app.explainer.clear();
    app.downloads.dropStale();
    const done = (result: SliceResult | null) => {
      this.result = result;
      if (result) app.emit("iso-sliced", result);
      app.changed();
    };
    const failed = (error: unknown) => {
      const { code, message } = (this.problem = asProblem(error));
      this.clear();
      app.emit("iso-error", { code, message });
      app.changed();
    };
    const work = (signal: AbortSignal) =>
      this.#slice(signal).catch(async (error: unknown) => {
        signal.throwIfAborted();
        const remedies = await remediesFor(app, asProblem(error)).catch(() => []);
        if (!signal.aborted) this.remedies = remedies;
        throw error;
      });
    void this.#run.run(delay, work, done, failed);
    app.changed();
  }

  cancel(): void {
    if (this.busy) this.#cancels++;
    this.app.opener.loading.abort();
    this.app.project.stop();
    this.app.downloads.cancel();
    if (this.#run.busy) {
      this.#run.abort();
      this.cancelled = true;
      this.clear();
    }
    this.app.changed();
  }

  /** Waits until nothing is under way, and gives the result or the reason that there is none. */
  finished(): Promise<SliceResult> {
    const { app } = this;
    if (this.cancelled || this.problem?.code === "crashed") this.restart(0);
    const cancels = this.#cancels;
    return new Promise((resolve, reject) => {
      const check = () => {
        const cancelled = cancels !== this.#cancels;
        if (this.busy && !cancelled) return;
        app.listeners.delete(check);
        if (cancelled) reject(new DOMException("Slicing was cancelled.", "AbortError"));
        else if (this.result) resolve(this.result);
        else reject(this.problem ?? app.alert ?? new Refusal("usage", "There is no model to slice."));
      };
      app.listeners.add(check);
      check();
    });
  }

  async #slice(signal: AbortSignal): Promise<SliceResult | null> {
    const { app } = this;
    await app.project.settled;
    signal.throwIfAborted();
    const { items } = app.plate;
    const { settings, shared } = app.choices;
    const plate = app.choices.plate(app.project.current);
    if (app.choices.problem) throw app.choices.problem;
    const slicer = await app.pool();
    const resolved = await slicer.resolveSettings(settings);
    signal.throwIfAborted();
    app.choices.setResolved(resolved);
    if (!items.length) return null;

    // If they do not fit, slicing says so, and offers the fix.
    const places = items.length > 1 ? await slicer.arrange(plate.objects, settings).catch(() => []) : [];
    signal.throwIfAborted();
    app.plate.places = new Map(places.map((place, i) => [items[i].id, place]));
    app.changed();

    const layers: Job["layers"] = [];
    return slicer.slice(plate, shared, {
      signal,
      onProgress: (progress) => {
        this.progress = progress;
        app.emit("iso-progress", progress);
        app.progressed();
      },
      onLayer: (layer) => {
        // Surveyed one by one as they come, so that the legend never has to read the whole print at once.
        survey(layer);
        layers.length = layer.count;
        layers[layer.index] = layer;
        this.layers = layers;
        this.revision++;
        app.progressed();
      },
    });
  }
}
