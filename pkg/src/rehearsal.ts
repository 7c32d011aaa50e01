/**
 * A browser compiles a wasm function when it is first called, and optimises it only after it has run for a while. So
 * while the user is finding their file, one worker slices a made-up model. All workers share the code that this leaves.
 */

import { Engine } from "../generated/core.js";
import { STL_HEADER } from "./pieces.js";
import type { Packed } from "./protocol.js";
import { model } from "./rehearsal-model.js";
import type { Settings } from "./types.js";

/**
 * The model is sliced once with each of these. That is about as much work as a job of a few hours' printing, so such a job
 * finds little that is still to be optimised. The first sets a key of each group, as a page does.
 */
const ROUNDS: Settings[] = [
  {
    nozzle_diameter: 0.4,
    skirt_loops: 0,
    wall_loops: 2,
    top_shell_layers: 4,
    enable_support: false,
    fan_max_speed: 90,
  },
  { sparse_infill_pattern: "gyroid" },
  { layer_height: 0.1 },
  { layer_height: 0.15, sparse_infill_pattern: "gyroid" },
  { layer_height: 0.12 },
];

/**
 * The first round has a ring that is so many times finer each way than the others have. One round is enough for the loops
 * over triangles and points. What is called once for a ring or a bead takes longer, and a coarse model gets there sooner.
 */
const FINE = 4;

/** Many small tasks, so that a real call never waits long. */
const WORKERS = 6;

/** Slices, and stops after each step. Each round has an engine of its own, which keeps no results from the last. */
export function* rehearse(): Generator<void> {
  const port = { postMessage() {} } as unknown as MessagePort;
  for (const [round, settings] of ROUNDS.entries()) {
    const bytes = model(round === 0 ? FINE : 1);
    yield;
    const engine = new Engine();
    try {
      const upload = engine.upload(bytes.length);
      const ends = engine.partEnds(bytes.subarray(0, STL_HEADER), bytes.length);
      upload.append(bytes.subarray(0, STL_HEADER));
      for (let part = 1; part < ends.length; part++) {
        upload.appendWelded(engine.weld(bytes.subarray(ends[part - 1], ends[part])));
      }
      upload.append(bytes.subarray(ends.at(-1) ?? STL_HEADER));
      yield engine.load(0, upload, "", new Map(), false);
      const cuts: Uint8Array[] = [];
      for (const task of engine.begin({ objects: [{ file: 0, index: 0 }] }, settings, undefined, WORKERS)) {
        yield void cuts.push(engine.cut(task));
      }
      yield void engine.workAhead();
      yield engine.cutOwn();
      yield void engine.stack(cuts);
      const summaries: Uint8Array[] = [];
      for (const task of engine.bandTasks(0, engine.planBands(WORKERS))) {
        yield void summaries.push((engine.paths(task, 0, true, port) as { summary: Packed }).summary);
      }
      yield engine.draw();
      engine.finish(summaries);
    } finally {
      engine.free();
    }
  }
}
