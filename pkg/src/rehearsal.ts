/**
 * A browser compiles a wasm function when it is first called, and optimises it only after it has run for a while. So
 * while the user is finding their file, one worker slices a made-up model. All workers share the code that this leaves.
 */

import { Engine } from "../generated/core.js";
import type { Packed } from "./protocol.js";
import type { Settings, Vec3 } from "./types.js";

/** The model is sliced once with each of these. More rounds than this made no first slice quicker. */
const ROUNDS: Settings[] = [{}, { sparse_infill_pattern: "gyroid" }, { layer_height: 0.15 }];

/** Many small tasks, so that a real call never waits long. */
const WORKERS = 4;

type Surface = (u: number, v: number) => Vec3;

/** Closed in both directions, with its angles. */
const SHAPES: [Surface, number, number][] = [
  // A rippled ring on its edge: islands that part and join, overhangs, tops and slopes.
  [
    (u, v) => {
      const tube = 4 + 0.5 * Math.sin(5 * u + 3 * v);
      const reach = 9 + tube * Math.cos(v);
      return [reach * Math.cos(u), -tube * Math.sin(v), 6 + 0.6 * reach * Math.sin(u)];
    },
    160,
    48,
  ],
  // A twisted gear with a hole: thin teeth, and corners.
  [
    (u, v) => {
      const [out, up] = [Math.cos(v) > 0 ? 1 : 0, Math.sin(v) > 0 ? 1 : 0];
      const radius = 3 + out * (5 + Math.max(-0.8, Math.min(0.8, 1.5 * Math.sin(14 * u))));
      return [radius * Math.cos(u + 0.2 * up), 18 + radius * Math.sin(u + 0.2 * up), 12 * up - 2];
    },
    224,
    4,
  ],
];

/** The model as a binary STL file. */
function model(): Packed {
  const corners = SHAPES.flatMap(([surface, around, across]) => {
    const at = (i: number, j: number): Vec3 =>
      surface((2 * Math.PI * (i % around)) / around, (2 * Math.PI * ((j % across) + 0.5)) / across);
    return Array.from({ length: around * across }, (_, quad) => {
      const [i, j] = [quad % around, Math.floor(quad / around)];
      return [at(i, j), at(i + 1, j), at(i + 1, j + 1), at(i, j), at(i + 1, j + 1), at(i, j + 1)];
    }).flat();
  });
  const file = new DataView(new ArrayBuffer(84 + (50 * corners.length) / 3));
  file.setUint32(80, corners.length / 3, true);
  corners.forEach((corner, index) => {
    const start = 96 + 50 * Math.floor(index / 3) + 12 * (index % 3);
    corner.forEach((value, axis) => file.setFloat32(start + 4 * axis, value, true));
  });
  return new Uint8Array(file.buffer);
}

/** Slices, and stops after each step. Each round has an engine of its own, which keeps no results from the last. */
export function* rehearse(): Generator<void> {
  const [bytes, port] = [model(), { postMessage() {} } as unknown as MessagePort];
  for (const settings of ROUNDS) {
    yield;
    const engine = new Engine();
    try {
      const upload = engine.upload(bytes.length);
      upload.append(bytes);
      yield engine.load(0, upload, "", new Map(), false);
      const cuts: Uint8Array[] = [];
      for (const task of engine.begin({ objects: [{ file: 0, index: 0 }] }, settings, undefined, WORKERS)) {
        yield void cuts.push(engine.cut(task));
      }
      yield void engine.stack(cuts);
      const summaries: Uint8Array[] = [];
      for (const task of engine.pathTasks(WORKERS)) {
        yield void summaries.push((engine.paths(task, 0, true, port) as { summary: Packed }).summary);
      }
      engine.finish(summaries);
    } finally {
      engine.free();
    }
  }
}
