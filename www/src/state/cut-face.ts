/** The face that an upright plane leaves where it cuts a closed mesh. */

import type { Matrix3, Triangles, Vec2, Vec3 } from "isoslice";
import { add, apply, IDENTITY } from "./space";

/** The mesh's outline in the plane, as segments from their lower end to their upper: across, and up. */
function outline({ positions, indices }: Triangles, transform: Matrix3, axis: 0 | 1, at: number): [Vec2, Vec2][] {
  const point = (v: number): Vec3 => apply(transform, [positions[3 * v], positions[3 * v + 1], positions[3 * v + 2]]);
  const [x, y, z] = [0, 3, 6].map((column) => transform[column + axis]);
  const beyond = (v: number) => x * positions[3 * v] + y * positions[3 * v + 1] + z * positions[3 * v + 2] - at;
  const segments: [Vec2, Vec2][] = [];
  for (let first = 0; first < indices.length; first += 3) {
    const ends: Vec2[] = [];
    for (let i = 0; i < 3; i++) {
      // From the same end in both of an edge's triangles, so that they get the same point.
      const [from, to] = [indices[first + i], indices[first + ((i + 1) % 3)]];
      const [a, b] = from < to ? [from, to] : [to, from];
      if (beyond(a) < 0 === beyond(b) < 0) continue;
      const crossing = add(point(a), add(point(b), point(a), -1), beyond(a) / (beyond(a) - beyond(b)));
      ends.push([crossing[1 - axis], crossing[2]]);
    }
    if (ends.length) segments.push(ends[0][1] < ends[1][1] ? [ends[0], ends[1]] : [ends[1], ends[0]]);
  }
  return segments;
}

/**
 * The plane is at `at` along `axis`, after `transform`. Between each two heights at which a segment ends, the face is
 * a row of trapezoids, from the first segment to the second, the third to the fourth, and so on.
 */
export function cutFace(mesh: Triangles, axis: 0 | 1, at: number, transform = IDENTITY): Triangles {
  const waiting = outline(mesh, transform, axis, at).sort((a, b) => b[0][1] - a[0][1]);
  const heights = [...new Set(waiting.flatMap(([from, to]) => [from[1], to[1]]))].sort((a, b) => a - b);
  const across = ([from, to]: [Vec2, Vec2], z: number) =>
    from[0] + ((to[0] - from[0]) * (z - from[1])) / (to[1] - from[1]);
  const positions: number[] = [];
  const indices: number[] = [];
  let open: [Vec2, Vec2][] = [];
  for (const [i, high] of heights.slice(1).entries()) {
    const low = heights[i];
    while (waiting.at(-1)?.[0][1] === low) open.push(waiting.pop()!);
    open = open
      .filter(([, to]) => to[1] > low)
      .sort((a, b) => across(a, (low + high) / 2) - across(b, (low + high) / 2));
    for (let left = 0; left + 1 < open.length; left += 2) {
      indices.push(...[0, 1, 3, 0, 3, 2].map((corner) => positions.length / 3 + corner));
      for (const z of [low, high]) {
        for (const u of [across(open[left], z), across(open[left + 1], z)])
          positions.push(axis ? u : at, axis ? at : u, z);
      }
    }
  }
  return { positions: new Float32Array(positions), indices: new Uint32Array(indices) };
}
