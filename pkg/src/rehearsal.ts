/**
 * A browser compiles a wasm function when it is first called, and optimises it only after it has run for a while. So
 * while the user is finding their file, one worker slices a made-up model. All workers share the code that this leaves.
 */

import { Engine } from "../generated/core.js";
import { STL_HEADER } from "./pieces.js";
import type { Packed } from "./protocol.js";
import type { Settings, Vec3 } from "./types.js";

/**
 * The model is sliced once with each of these. That is about as much work as a job of a few hours' printing, so such a job
 * finds little that is still to be optimised.
 */
const ROUNDS: Settings[] = [
  {},
  { sparse_infill_pattern: "gyroid" },
  { layer_height: 0.1 },
  { layer_height: 0.15, sparse_infill_pattern: "gyroid" },
  { layer_height: 0.08 },
];

/** Many small tasks, so that a real call never waits long. */
const WORKERS = 4;

/** The bytes of a facet of a binary STL file. */
const FACET = 50;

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
    320,
    96,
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
  // A plain prism: long edges, flat faces, and room for infill.
  [
    (u, v) => {
      const [out, up] = [Math.cos(v) > 0 ? 1 : 0, Math.sin(v) > 0 ? 1 : 0];
      const radius = 2 + out * (13 - 3 * up);
      return [28 + radius * Math.cos(u), 10 + radius * Math.sin(u), 8 * up - 2];
    },
    7,
    4,
  ],
];

/** The model as a binary STL file. */
function model(): Packed {
  const count = SHAPES.reduce((sum, [, around, across]) => sum + 2 * around * across, 0);
  const file = new DataView(new ArrayBuffer(STL_HEADER + FACET * count));
  file.setUint32(STL_HEADER - 4, count, true);
  let facet = STL_HEADER;
  for (const [surface, around, across] of SHAPES) {
    const points = Array.from({ length: around * across }, (_, index) =>
      surface((2 * Math.PI * (index % around)) / around, (2 * Math.PI * (Math.floor(index / around) + 0.5)) / across),
    );
    const add = (...corners: number[]): void => {
      corners.forEach((corner, turn) =>
        points[corner % points.length]?.forEach((value, axis) =>
          file.setFloat32(facet + 12 * (turn + 1) + 4 * axis, value, true),
        ),
      );
      facet += FACET;
    };
    points.forEach((_, index) => {
      const next = index - (index % around) + ((index + 1) % around);
      add(index, next, next + around);
      add(index, next + around, index + around);
    });
  }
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
      yield engine.cutOwn();
      yield void engine.stack(cuts);
      const summaries: Uint8Array[] = [];
      for (const task of engine.pathTasks(WORKERS)) {
        yield void summaries.push((engine.paths(task, 0, true, port) as { summary: Packed }).summary);
      }
      yield engine.draw();
      engine.finish(summaries);
    } finally {
      engine.free();
    }
  }
}
