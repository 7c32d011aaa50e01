/** The made-up model that a worker rehearses on. It has a little of all that common models have. */

import { STL_HEADER } from "./pieces.js";
import type { Packed } from "./protocol.js";
import type { Vec2, Vec3 } from "./types.js";

/** The bytes of a facet of a binary STL file. */
const FACET = 50;

type Surface = (u: number, v: number) => Vec3;

/** Closed in both directions, with its angles. */
const shapes = (fineness: number): [Surface, number, number][] => [
  // A rippled ring on its edge: islands that part and join, overhangs, tops and slopes.
  [
    (u, v) => {
      const tube = 4 + 0.5 * Math.sin(5 * u + 3 * v);
      const reach = 9 + tube * Math.cos(v);
      return [reach * Math.cos(u), -tube * Math.sin(v), 6 + 0.6 * reach * Math.sin(u)];
    },
    80 * fineness,
    24 * fineness,
  ],
  // A twisted gear with a hole: thin teeth, and corners.
  [
    (u, v) => {
      const [out, up] = [Math.cos(v) > 0 ? 1 : 0, Math.sin(v) > 0 ? 1 : 0];
      const radius = 3 + out * (5 + Math.max(-0.8, Math.min(0.8, 1.5 * Math.sin(14 * u))));
      return [radius * Math.cos(u + 0.2 * up), 18 + radius * Math.sin(u + 0.2 * up), 12 * up - 2];
    },
    112,
    4,
  ],
  // A plain prism: long edges, flat faces, and room for infill.
  turned([28, 10], 7, [
    [15, 0],
    [12, 8],
    [2, 8],
    [2, 0],
  ]),
  // A stepped block with a counterbore, as machine parts are: outlines that lie on each other, bridges, and floors over infill.
  turned([-2, -30], 4, [
    ...Array.from({ length: 14 }, (_, corner): Vec2 => [24 - 2.5 * (corner >> 1), 2 * ((corner + 1) >> 1)]),
    [2, 14],
    [2, 6],
    [4.5, 6],
    [4.5, 3],
    [7, 3],
    [7, 0],
  ]),
  // Pins, which make many islands, and specks at their tips.
  ...Array.from({ length: 18 }, (_, pin) =>
    turned([20 + 4 * (pin % 6), -12 - 4 * Math.floor(pin / 6)], 6, [
      [1.3, 0],
      [0.15, 2 + pin / 9],
      [0, 2 + pin / 9],
      [0, 0],
    ]),
  ),
];

/** A `profile` of radii and heights, turned round a centre with so many sides. */
function turned([x, y]: Vec2, sides: number, profile: Vec2[]): [Surface, number, number] {
  const surface: Surface = (u, v) => {
    const [radius, z] = profile[Math.floor((v / (2 * Math.PI)) * profile.length)] as Vec2;
    return [x + radius * Math.cos(u + Math.PI / sides), y + radius * Math.sin(u + Math.PI / sides), z - 2];
  };
  return [surface, sides, profile.length];
}

/** As a binary STL file. `fineness` multiplies the ring's facets each way. */
export function model(fineness: number): Packed {
  const all = shapes(fineness);
  const count = all.reduce((sum, [, around, across]) => sum + 2 * around * across, 0);
  const file = new DataView(new ArrayBuffer(STL_HEADER + FACET * count));
  file.setUint32(STL_HEADER - 4, count, true);
  let facet = STL_HEADER;
  for (const [surface, around, across] of all) {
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
