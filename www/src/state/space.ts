/** Vectors, transforms, boxes and rays, for placing models and cameras. Matrices go column by column. */

import type { Matrix3, Triangles, Vec2, Vec3 } from "isoslice";

export interface Box {
  min: Vec3;
  max: Vec3;
}

export interface Ray {
  from: Vec3;
  along: Vec3;
}

export const IDENTITY: Matrix3 = [1, 0, 0, 0, 1, 0, 0, 0, 1];

export const clamp = (value: number, [min, max] = [0, 1]): number => Math.max(min, Math.min(max, value));

export const vec3 = (make: (axis: number) => number): Vec3 => [make(0), make(1), make(2)];
export const add = (a: Vec3, b: Vec3, times = 1): Vec3 => vec3((i) => a[i] + b[i] * times);
export const dot = (a: Vec3, b: Vec3): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const cross = (a: Vec3, b: Vec3): Vec3 =>
  vec3((i) => a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3]);
export const unit = (a: Vec3): Vec3 => vec3((i) => a[i] / Math.hypot(...a));

export const sizeOf = (box: Box): Vec3 => add(box.max, box.min, -1);
export const centreOf = (box: Box): Vec3 => add(box.min, sizeOf(box), 0.5);
export const shifted = (box: Box, by: Vec3): Box => ({ min: add(box.min, by), max: add(box.max, by) });
export const boxAround = (points: Vec3[]): Box => ({
  min: vec3((i) => points.reduce((least, point) => Math.min(least, point[i]), Infinity)),
  max: vec3((i) => points.reduce((most, point) => Math.max(most, point[i]), -Infinity)),
});
export const flatBox = (points: Vec2[]): Box => boxAround(points.map(([x, y]) => [x, y, 0]));
export const cornersOf = (box: Box): Vec3[] =>
  Array.from({ length: 8 }, (_, corner) => vec3((i) => (corner & (1 << i) ? box.max : box.min)[i]));

/** Whether a point is within a ring, or on it. */
export function encloses(ring: Vec2[], [x, y]: Vec2): boolean {
  let inside = false;
  for (const [i, [ax, ay]] of ring.entries()) {
    const [bx, by] = ring.at(i - 1)!;
    const detour = Math.hypot(x - ax, y - ay) + Math.hypot(x - bx, y - by) - Math.hypot(bx - ax, by - ay);
    if (detour < 1e-9) return true;
    if (ay > y !== by > y && x < ax + ((y - ay) * (bx - ax)) / (by - ay)) inside = !inside;
  }
  return inside;
}

export const column = (m: Matrix3, i: number): Vec3 => m.slice(3 * i, 3 * i + 3) as Vec3;
const fromColumns = (make: (i: number) => Vec3) => [...make(0), ...make(1), ...make(2)] as Matrix3;

export const apply = (m: Matrix3, [x, y, z]: Vec3): Vec3 => vec3((i) => m[i] * x + m[3 + i] * y + m[6 + i] * z);
/** `b`, and then `a`. */
export const multiply = (a: Matrix3, b: Matrix3): Matrix3 => fromColumns((i) => apply(a, column(b, i)));
export const determinant = (m: Matrix3): number => dot(column(m, 0), cross(column(m, 1), column(m, 2)));
export const scaling = (factors: Vec3): Matrix3 => fromColumns((i) => vec3((j) => (i === j ? factors[i] : 0)));
export const uniformScaling = (factor: number): Matrix3 => scaling([factor, factor, factor]);

export function invert(m: Matrix3): Matrix3 {
  const rows = [0, 1, 2].map((i) => cross(column(m, (i + 1) % 3), column(m, (i + 2) % 3)));
  return fromColumns((i) => vec3((j) => rows[j][i] / determinant(m)));
}

/** A turn about a unit axis. Right angles come out exact, so that a flat face stays flat on the bed. */
export function rotation(axis: Vec3, radians: number): Matrix3 {
  const exact = (value: number) => (Math.abs(value - Math.round(value)) < 1e-12 ? Math.round(value) : value);
  const [cos, sin] = [exact(Math.cos(radians)), exact(Math.sin(radians))];
  return fromColumns((i) => {
    const basis = column(IDENTITY, i);
    const swung = cross(axis, basis);
    return vec3((j) => basis[j] * cos + swung[j] * sin + axis[j] * axis[i] * (1 - cos));
  });
}

/** The shortest turn that points a unit normal straight down. */
export function turnDown(normal: Vec3): Matrix3 {
  const axis = cross(normal, [0, 0, -1]);
  const sine = Math.hypot(...axis);
  return rotation(sine > 1e-9 ? unit(axis) : [1, 0, 0], Math.atan2(sine, -normal[2]));
}

/** Whether `m` takes each axis to an axis, and so a bounding box to the bounding box. */
export const keepsAxes = (m: Matrix3): boolean => m.filter((value) => value !== 0).length === 3;

/** The box round transformed points. */
export function measure(positions: Float32Array, m: Matrix3 = IDENTITY): Box {
  const box: Box = { min: [0, 0, 0], max: [0, 0, 0] };
  for (let axis = 0; axis < 3; axis++) {
    const [x, y, z] = [m[axis], m[3 + axis], m[6 + axis]];
    let [min, max] = [Infinity, -Infinity];
    for (let i = 0; i < positions.length; i += 3) {
      const value = x * positions[i] + y * positions[i + 1] + z * positions[i + 2];
      if (value < min) min = value;
      if (value > max) max = value;
    }
    [box.min[axis], box.max[axis]] = [min, max];
  }
  return box;
}

/** Whether a box's footprint is wholly inside a ring, wholly outside it, or may be either. */
export function footprintIn(ring: Vec2[], { min, max }: Box): "inside" | "outside" | "across" {
  const crosses = ([ax, ay]: Vec2, i: number) => {
    const [bx, by] = ring.at(i - 1)!;
    const apart =
      Math.max(ax, bx) <= min[0] ||
      Math.min(ax, bx) >= max[0] ||
      Math.max(ay, by) <= min[1] ||
      Math.min(ay, by) >= max[1];
    const sides = cornersOf({ min, max }).map(([x, y]) => (bx - ax) * (y - ay) - (by - ay) * (x - ax));
    return !apart && Math.min(...sides) < 0 && Math.max(...sides) > 0;
  };
  if (ring.some(crosses)) return "across";
  const [x, y] = centreOf({ min, max });
  return encloses(ring, [x, y]) ? "inside" : "outside";
}

/** From the middle of a cube to its faces, edges and corners, without their opposites. */
const DIRECTIONS = Array.from({ length: 13 }, (_, n) => vec3((i) => (Math.floor(n / 3 ** i) % 3) - 1));
const outermost = new WeakMap<Float32Array, number[]>();

/** Where the points start that lie furthest in each direction, and against it, once their box is made a cube. */
function extremesOf(positions: Float32Array): number[] {
  const size = sizeOf(measure(positions));
  return DIRECTIONS.flatMap((direction) => {
    const [x, y, z] = vec3((i) => direction[i] / (size[i] || 1));
    let [low, high, least, most] = [0, 0, Infinity, -Infinity];
    for (let i = 0; i < positions.length; i += 3) {
      const value = x * positions[i] + y * positions[i + 1] + z * positions[i + 2];
      if (value < least) [low, least] = [i, value];
      if (value > most) [high, most] = [i, value];
    }
    return [low, high];
  });
}

/**
 * Enough of a mesh's points to frame it by: a sample of up to `most`, and the outermost. A sample alone would miss the
 * few corners of a box that has fine detail somewhere.
 */
export function spreadOver(positions: Float32Array, most = 1000): Vec3[] {
  if (!positions.length) return [];
  const extremes = outermost.get(positions) ?? outermost.set(positions, extremesOf(positions)).get(positions)!;
  const stride = 3 * (Math.ceil(positions.length / 3 / most) | 1);
  const sample = Array.from({ length: positions.length / stride }, (_, i) => stride * i);
  return [...extremes, ...sample].map((at) => vec3((axis) => positions[at + axis]));
}

export interface Hit {
  /** In lengths of the ray's direction. */
  distance: number;
  /** Of unit length, on the side that the ray came from. */
  normal: Vec3;
}

/** Where a ray first meets a mesh that is transformed by `m` and then moved by `offset`. */
export function castRay(ray: Ray, { positions, indices }: Triangles, m: Matrix3, offset: Vec3): Hit | null {
  const inverse = invert(m);
  const [from, along] = [apply(inverse, add(ray.from, offset, -1)), apply(inverse, ray.along)];
  // Seen down the ray, a hit is a triangle round the origin. Few pass the first test, so a big mesh stays quick.
  const across = unit(cross(along, Math.abs(along[0]) < Math.abs(along[1]) ? [1, 0, 0] : [0, 1, 0]));
  const up = cross(across, along);
  const seen = (axis: Vec3) => {
    const [x, y, z, origin] = [...axis, dot(axis, from)];
    return (point: number) =>
      x * positions[3 * point] + y * positions[3 * point + 1] + z * positions[3 * point + 2] - origin;
  };
  const [u, v] = [seen(across), seen(up)];
  let nearest: Hit | null = null;
  for (let i = 0; i < indices.length; i += 3) {
    const a = indices[i];
    const b = indices[i + 1];
    const c = indices[i + 2];
    const side = u(a) > 0;
    if (side === u(b) > 0 && side === u(c) > 0) continue;
    const turns = [u(a) * v(b) - u(b) * v(a), u(b) * v(c) - u(c) * v(b), u(c) * v(a) - u(a) * v(c)];
    if (Math.min(...turns) < 0 && Math.max(...turns) > 0) continue;
    const placed = (point: number) => vec3((axis) => positions[3 * point + axis]);
    const [p, q, r] = [a, b, c].map((point) => add(apply(m, placed(point)), offset));
    const normal = unit(cross(add(q, p, -1), add(r, p, -1)));
    const facing = dot(normal, ray.along);
    const distance = dot(normal, add(p, ray.from, -1)) / facing;
    if (distance > 0 && distance < (nearest?.distance ?? Infinity)) {
      nearest = { distance, normal: vec3((axis) => -Math.sign(facing) * normal[axis]) };
    }
  }
  return nearest;
}
