/** One job, taken through the pipeline's stages on a pool of workers. */

import { SlicerError } from "./error.js";
import { LayerTexts } from "./layer-texts.js";
import { share, type Affinity, type Pool } from "./pool.js";
import type { PoolWorker } from "./pool-worker.js";
import type { Packed, PlateRef, RawLayer } from "./protocol.js";
import type { Layer, Progress, Settings, SliceOptions, SliceResult } from "./types.js";

/** Where each stage starts and ends, as shares of a typical job. */
const SHARES = { load: [0, 0.1], cut: [0.1, 0.25], paths: [0.25, 0.98], finish: [0.98, 1] } as const;

/** For each worker, so many of the last bands are small enough to even out when they finish. */
const LAST_BANDS = 3;

export class Job {
  readonly #timings: SliceResult["timings"] = { load: 0, cut: 0, paths: 0, finish: 0 };
  #clock = performance.now();
  /** The worker that had each cut task, and so may have made the walls of those layers. */
  readonly #cutters: Affinity = [];

  constructor(
    private readonly pool: Pool,
    private readonly options: SliceOptions,
    /** The worker that last had each path task, and so still has what it made. */
    private readonly affinity: Affinity = [],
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
    const counted = <T>(result: T): T => {
      this.#report("cut", ++done / (tasks.length + 1));
      return result;
    };
    const ownCut = lead.call("cutOwn", [], { signal }).then(counted);
    const cut = (worker: PoolWorker, index: number): Promise<Packed> =>
      worker.call("cut", [tasks[index] as Packed], { signal }).then(counted);
    const cuts = await share(this.pool, tasks.length, cut, { affinity: this.#cutters, ownWork: ownCut });
    const count = await lead.call("stack", [cuts], { signal });
    this.#end("cut");
    return count;
  }

  async slice(loading: Promise<PlateRef>, settings: Settings): Promise<SliceResult> {
    const [lead] = this.pool;
    const { signal, onLayer } = this.options;
    const count = await this.cut(loading, settings);

    const texts = new LayerTexts();
    let [done, moves] = [0, 0];
    // An error that is no fault of one layer, and so ends the job without a look at lower ones.
    let thrown: { error: unknown } | undefined;
    const stopIfThrown = (): void => {
      if (thrown) throw thrown.error;
    };
    const takeLayer = ({ text, ...layer }: RawLayer): void => {
      texts.add(layer.index, text);
      try {
        if (!signal?.aborted && !thrown) onLayer?.(withText({ ...layer, count }, texts));
        this.#report("paths", ++done / count);
      } catch (error) {
        thrown ??= { error };
      }
    };
    const bands = await lead.call("planBands", [this.pool.length], { signal });
    this.#assign(await lead.call("bandCuts", [], { signal }));
    const tasks = this.#bandTasks(bands);
    const drawn = Promise.all(tasks).then(() => lead.call("draw", [], { signal }));
    const paths = async (worker: PoolWorker, index: number): Promise<Packed> => {
      const task = await (tasks[index] as Promise<Packed>);
      stopIfThrown();
      const band = await worker
        .call("paths", [task, moves, onLayer !== undefined], { signal, onLayer: takeLayer })
        .catch((error: unknown) => {
          if (error instanceof SlicerError && ["limit", "crashed"].includes(error.code)) thrown ??= { error };
          throw error;
        });
      stopIfThrown();
      moves += band.moves;
      return band.summary;
    };
    const summaries = await share(this.pool, bands, paths, { affinity: this.affinity, ownWork: drawn });
    this.#end("paths");

    const { header, beforeLayer, footer, report } = await lead.call("finish", [summaries], { signal });
    const gcode = await texts.join(header, beforeLayer, footer);
    this.#end("finish");
    return { gcode, report, timings: this.#timings };
  }

  /**
   * Gives each band to the worker that cut it, and so may have its walls. But the others start on the lowest, while the lead
   * settles the seams of the rest, and the small bands at the top are left for whoever is done first.
   */
  #assign(cuts: Uint32Array): void {
    if (cuts.length === 0) return;
    const [lead, ...others] = this.pool;
    const owned = cuts.length - LAST_BANDS * this.pool.length;
    const owner = (cut: number, band: number): PoolWorker | undefined =>
      others[band] ?? (band < owned ? (this.#cutters[cut] ?? lead) : undefined);
    this.affinity.splice(0, Infinity, ...Array.from(cuts, owner));
  }

  /** The lead makes them from the bed up, and hands over a few at first and then more at a time. */
  #bandTasks(bands: number): Promise<Packed>[] {
    const tasks: Promise<Packed>[] = [];
    while (tasks.length < bands) {
      const [start, end] = [tasks.length, Math.min(bands, Math.max(3 * tasks.length, this.pool.length - 1, 1))];
      const made = this.pool[0].call("bandTasks", [start, end], { signal: this.options.signal });
      for (let band = start; band < end; band++) tasks.push(made.then((some) => some[band - start] as Packed));
    }
    return tasks;
  }

  #end(stage: Progress["stage"]): void {
    const now = performance.now();
    [this.#timings[stage], this.#clock] = [now - this.#clock, now];
    this.#report(stage, 1);
  }

  #report(stage: Progress["stage"], done: number): void {
    const [start, end] = SHARES[stage];
    if (!this.options.signal?.aborted) this.options.onProgress?.({ stage, fraction: start * (1 - done) + end * done });
  }
}

/** Few callers read a layer's own text, so its Blob is made only when one does. */
function withText(layer: Omit<Layer, "gcode">, texts: LayerTexts): Layer {
  let gcode: Blob | undefined;
  return {
    ...layer,
    get gcode() {
      return (gcode ??= texts.layer(layer.index));
    },
    set gcode(blob) {
      gcode = blob;
    },
  };
}
