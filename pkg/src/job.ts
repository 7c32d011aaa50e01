/** One job, taken through the pipeline's stages on a pool of workers. The first of them is the lead. */

import type { Lane } from "./lane.js";
import type { Packed, PlateRef, RawLayer } from "./protocol.js";
import type { Progress, Settings, SliceOptions, SliceResult } from "./types.js";

export type Pool = readonly [Lane, ...Lane[]];

/** Where each stage starts and ends, as shares of a typical job. */
const SHARES = { load: [0, 0.1], cut: [0.1, 0.25], paths: [0.25, 0.98], finish: [0.98, 1] } as const;

export class Job {
  readonly #timings: SliceResult["timings"] = { load: 0, cut: 0, paths: 0, finish: 0 };
  #clock = performance.now();

  constructor(
    private readonly pool: Pool,
    private readonly options: SliceOptions,
    /** The worker that last had each path task, and so still has what it made. */
    private readonly homes: Lane[] = [],
  ) {
    this.#report("load", 0);
  }

  /** Runs the stages up to the whole-height pass, and gives the number of layers. */
  async cut(loading: Promise<PlateRef>, settings: Settings): Promise<number> {
    const [lead] = this.pool;
    const { signal, date } = this.options;
    const plate = await loading;
    this.#end("load");
    const seconds = date && Math.floor(date.getTime() / 1000);
    const tasks = await lead.call("begin", [plate, settings, seconds, this.pool.length], { signal });
    let done = 0;
    const cuts = await this.#share(tasks, [], async (lane, task) => {
      const cut = await lane.call("cut", [task], { signal });
      this.#report("cut", ++done / tasks.length);
      return cut;
    });
    const count = await lead.call("stack", [cuts], { signal });
    this.#end("cut");
    return count;
  }

  async slice(loading: Promise<PlateRef>, settings: Settings): Promise<SliceResult> {
    const [lead] = this.pool;
    const { signal, onLayer } = this.options;
    const count = await this.cut(loading, settings);

    const texts = new Array<Blob>(count);
    let [done, moves] = [0, 0];
    let thrown: { error: unknown } | undefined;
    const takeLayer = ({ text, ...layer }: RawLayer): void => {
      const gcode = (texts[layer.index] = new Blob([text]));
      try {
        if (!signal?.aborted && !thrown) onLayer?.({ ...layer, count, gcode });
        this.#report("paths", ++done / count);
      } catch (error) {
        thrown ??= { error };
      }
    };
    const tasks = await lead.call("pathTasks", [this.pool.length], { signal });
    const drawn = lead.call("draw", [], { signal });
    // Its failure is thrown below, once the workers are idle.
    drawn.catch(() => undefined);
    const summaries = await this.#share(tasks, this.homes, async (lane, task) => {
      const band = await lane.call("paths", [task, moves, onLayer !== undefined], { signal, onLayer: takeLayer });
      if (thrown) throw thrown.error;
      moves += band.moves;
      return band.summary;
    });
    await drawn;
    this.#end("paths");

    const { header, beforeLayer, footer, report } = await lead.call("finish", [summaries], { signal });
    const layers = texts.flatMap((text, index) => [beforeLayer[index] ?? "", text]);
    const gcode = new Blob([header, ...layers, footer], { type: "text/x-gcode" });
    this.#end("finish");
    return { gcode, report, timings: this.#timings };
  }

  /**
   * Gives each task to a worker that is free: first its own from last time, from the bottom up, and then what the
   * others have left, from the top down. The error of the lowest failing task is thrown once all workers are idle.
   */
  async #share<T>(tasks: Packed[], homes: Lane[], run: (lane: Lane, task: Packed) => Promise<T>): Promise<T[]> {
    if (homes.length !== tasks.length) homes.length = 0;
    const waiting = [...tasks.entries()];
    const results = new Array<T>(tasks.length);
    let failure: { index: number; error: unknown } | undefined;
    const work = async (lane: Lane): Promise<void> => {
      while (!failure) {
        const own = waiting.findIndex(([index]) => (homes[index] ?? lane) === lane);
        const [next] = waiting.splice(own, 1);
        if (!next) return;
        const [index, task] = next;
        homes[index] = lane;
        try {
          results[index] = await run(lane, task);
        } catch (error) {
          if (!failure || index < (failure as { index: number }).index) failure = { index, error };
        }
      }
    };
    await Promise.all(this.pool.map(work));
    if (failure) throw failure.error;
    return results;
  }

  #end(stage: Progress["stage"]): void {
    const now = performance.now();
    [this.#timings[stage], this.#clock] = [now - this.#clock, now];
    this.#report(stage, 1);
  }

  #report(stage: Progress["stage"], share: number): void {
    const [start, end] = SHARES[stage];
    if (!this.options.signal?.aborted)
      this.options.onProgress?.({ stage, fraction: start * (1 - share) + end * share });
  }
}
