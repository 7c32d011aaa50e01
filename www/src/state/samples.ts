/** Sample models and the shapes of volumes, made from a few lines of geometry each. */

import type { Shape, Triangles, Vec2, Vec3 } from "isoslice";
import { clamp } from "./space";

interface Sample {
  name: string;
  file: string;
  make(): Triangles;
}

const TURN = 2 * Math.PI;

/**
 * Sweeps a closed profile of (radius, height) pairs round the z axis. `shape` gives the radius and the angle that a
 * point takes. Points on the axis stay there.
 */
function revolve(profile: Vec2[], sides: number, shape = (r: number, _z: number, a: number): Vec2 => [r, a]) {
  const positions = profile.flatMap(([r, z]) =>
    Array.from({ length: sides }, (_, side): Vec3 => {
      const [radius, angle] = shape(r, z, (side / sides) * TURN);
      return r ? [radius * Math.cos(angle), radius * Math.sin(angle), z] : [0, 0, z];
    }).flat(),
  );
  const indices: number[] = [];
  for (let row = 0; row < profile.length; row++) {
    const above = (row + 1) % profile.length;
    for (let side = 0; side < sides; side++) {
      const next = (side + 1) % sides;
      if (profile[row][0]) indices.push(row * sides + side, row * sides + next, above * sides + next);
      if (profile[above][0]) indices.push(row * sides + side, above * sides + next, above * sides + side);
    }
  }
  return { positions: new Float32Array(positions), indices: new Uint32Array(indices) };
}

/** Points for t from 0 to 1. */
const curve = (steps: number, at: (t: number) => Vec2) => Array.from({ length: steps + 1 }, (_, i) => at(i / steps));

function gear(): Triangles {
  const [radius, height, teeth] = [24, 14, 18];
  const inside: Vec2[] = [[18, height], [16, 6], [9, 6], [8, 18], [4, 18], [4, 0]]; // prettier-ignore
  return revolve([...curve(8, (t) => [radius, t * height]), ...inside], teeth * 12, (r, z, angle) => {
    if (r < radius) return [r, angle];
    const tooth = clamp(1.35 * Math.sin(teeth * angle), [-1, 1]);
    return [r + 2.4 * tooth, angle + 0.024 * Math.abs(z - height / 2)];
  });
}

function vase(): Triangles {
  const [height, wall, floor] = [56, 1.5, 2];
  const side = (z: number, inset: number): Vec2 => [15 + 5 * Math.sin((z / height) * 5.2) - inset, z];
  const outside = curve(32, (t) => side(t * height, 0));
  const inside = curve(32, (t) => side(height - t * (height - floor), wall));
  return revolve([[0, 0], ...outside, ...inside, [0, floor]], 112, (r, z, angle) => [
    r * (1 + 0.08 * Math.cos(7 * angle)),
    angle + z / 40,
  ]);
}

function toadstool(): Triangles {
  const stalk = curve(16, (t) => [5 + 7 * (1 - t) ** 3, 20 * t]);
  const cap = curve(20, (t) => [t < 1 ? 19 * Math.cos((t * TURN) / 4) : 0, 20 + 14 * Math.sin((t * TURN) / 4)]);
  return revolve([[0, 0], ...stalk, ...cap], 96);
}

const ROUND_SIDES = 48;
const SHAPES: Record<Shape, () => Triangles> = {
  box: () => revolve(upright(Math.SQRT1_2), 4, (r, _z, angle) => [r, angle + TURN / 8]),
  cylinder: () => revolve(upright(0.5), ROUND_SIDES),
  ball: () => {
    const point = (t: number): Vec2 => [t % 1 ? Math.sin(t * Math.PI) / 2 : 0, -Math.cos(t * Math.PI) / 2];
    return revolve(curve(ROUND_SIDES / 2, point), ROUND_SIDES);
  },
};
const upright = (radius: number): Vec2[] => [[0, -0.5], [radius, -0.5], [radius, 0.5], [0, 0.5]]; // prettier-ignore
const made: Partial<Record<Shape, Triangles>> = {};

/** A ready-made shape in a box of side 1 round the origin. */
export const unitShape = (shape: Shape): Triangles => (made[shape] ??= SHAPES[shape]());

export const SAMPLES: Sample[] = [
  { name: "Gear", file: "gear.stl", make: gear },
  { name: "Twisted vase", file: "vase.stl", make: vase },
  { name: "Toadstool", file: "toadstool.stl", make: toadstool },
];

/** A sample as a binary STL file, so that it is opened like any other. */
export function sampleFile(sample: Sample): File {
  const { positions, indices } = sample.make();
  const [header, record, normal] = [84, 50, 12];
  const bytes = new DataView(new ArrayBuffer(header + (indices.length / 3) * record));
  bytes.setUint32(header - 4, indices.length / 3, true);
  indices.forEach((point, corner) => {
    const at = header + Math.floor(corner / 3) * record + normal + (corner % 3) * 12;
    for (let axis = 0; axis < 3; axis++) bytes.setFloat32(at + 4 * axis, positions[3 * point + axis], true);
  });
  return new File([bytes], sample.file);
}
