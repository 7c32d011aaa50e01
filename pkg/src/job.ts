/** One job, taken through the pipeline's stages on a pool of workers. */

import { LayerTexts } from "./layer-texts.js";
import { share, type Pool } from "./pool.js";
import type { PoolWorker } from "./pool-worker.js";
import type { Packed, PlateRef, RawLayer } from "./protocol.js";
import type { Layer, Progress, Settings, SliceOptions, SliceResult } from "./types.js";

/** Where each stage starts and ends, as shares of a typical job. */
const SHARES = { load: [0, 0.1], cut: [0.1, 0.25], paths: [0.25, 0.98], finish: [0.98, 1] } as const;

export class Job {
  readonly #timings: SliceResult["timings"] = { load: 0, cut: 0, paths: 0, finish: 0 };
  #clock = performance.now();

  constructor(
    private readonly pool: Pool,
    private readonly options: SliceOptions,
    /** The worker that last had each path task, and so still has what it made. */
    private readonly affinity: PoolWorker[] = [],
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
    const cuts = await share(this.pool, tasks.length, cut, { ownWork: ownCut });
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
    let thrown: { error: unknown } | undefined;
    const takeLayer = ({ text, ...layer }: RawLayer): void => {
      texts.add(layer.index, text);
      try {
        if (!signal?.aborted && !thrown) onLayer?.(withText({ ...layer, count }, texts));
        this.#report("paths", ++done / count);
      } catch (error) {
        thrown ??= { error };
      }
    };
    // The other workers start on the lowest bands, while the lead settles the seams of the rest.
    const bands = await lead.call("planBands", [this.pool.length], { signal });
    const lowest = await lead.call("bandTasks", [0, Math.min(this.pool.length - 1, bands)], { signal });
    const rest = lead.call("bandTasks", [lowest.length, bands], { signal });
    const drawn = rest.then(() => lead.call("draw", [], { signal }));
    const paths = async (worker: PoolWorker, index: number): Promise<Packed> => {
      const task = lowest[index] ?? ((await rest)[index - lowest.length] as Packed);
      const band = await worker.call("paths", [task, moves, onLayer !== undefined], { signal, onLayer: takeLayer });
      if (thrown) throw thrown.error;
      moves += band.moves;
      return band.summary;
    };
    const summaries = await share(this.pool, bands, paths, { affinity: this.affinity, ownWork: drawn });
    this.#end("paths");

    const { header, beforeLayer, footer, report } = await lead.call("finish", [summaries], { signal });
    const gcode = texts.join(header, beforeLayer, footer);
    this.#end("finish");
    return { gcode, report, timings: this.#timings };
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
