// Generated meshes for the benchmark and the package's tests, as binary STL.

/** @typedef {[number, number, number]} Point */

/**
 * A closed surface round the z axis, from a point for each of `rings + 1` heights and `steps` angles.
 * Each end is closed with a fan.
 * @param {number} rings
 * @param {number} steps
 * @param {(share: number, angle: number) => Point} at
 */
export function turned(rings, steps, at) {
  const count = 2 * steps * (rings + 1);
  const bytes = new Uint8Array(84 + 50 * count);
  const view = new DataView(bytes.buffer);
  view.setUint32(80, count, true);
  let offset = 84;
  /** @type {(...corners: Point[]) => void} */
  const add = (...corners) => {
    corners.flat().forEach((value, i) => view.setFloat32(offset + 12 + 4 * i, value, true));
    offset += 50;
  };
  /** @type {(index: number) => Point[]} */
  const ring = (index) => Array.from({ length: steps }, (_, i) => at(index / rings, (2 * Math.PI * i) / steps));
  let below = ring(0);
  below.forEach((point, i) => add([0, 0, point[2]], below[(i + 1) % steps], point));
  for (let index = 1; index <= rings; index++) {
    const above = ring(index);
    for (let i = 0; i < steps; i++) {
      const next = (i + 1) % steps;
      add(below[i], below[next], above[next]);
      add(below[i], above[next], above[i]);
    }
    below = above;
  }
  below.forEach((point, i) => add([0, 0, point[2]], point, below[(i + 1) % steps]));
  return bytes;
}

/**
 * A dimpled ball with its poles cut flat, of about this many triangles.
 * @param {number} triangles
 */
export function ball(triangles, radius = 40) {
  const rings = Math.round(Math.sqrt(triangles / 4));
  return turned(rings, 2 * rings, (share, angle) => {
    const tilt = 0.2 + share * (Math.PI - 0.4);
    const reach = radius * Math.sin(tilt) * (1 + 0.03 * Math.sin(12 * angle) * Math.sin(12 * tilt));
    return [reach * Math.cos(angle), reach * Math.sin(angle), -radius * Math.cos(tilt)];
  });
}

/** A helical gear with teeth that taper to less than a bead. */
export function gear(radius = 30, height = 20, teeth = 40) {
  return turned(Math.ceil(height), teeth * 10, (share, angle) => {
    const reach = radius * (0.9 + 0.1 * Math.abs(Math.sin((teeth * angle) / 2)) ** 6);
    return [reach * Math.cos(angle + 0.3 * share), reach * Math.sin(angle + 0.3 * share), height * share];
  });
}
