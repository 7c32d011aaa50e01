/** The ways of showing a mould. */

import type { MouldHalf, MouldHalves, Triangles, Vec3 } from "isoslice";
import type { App } from "../state/app";
import { cached } from "../state/cached";
import { cutFace } from "../state/cut-face";
import { add, boxAround, cornersOf, cross, measure, shifted, sizeOf, unit, vec3, type Box } from "../state/space";
import type { ShownMould } from "../state/tools";
import { INK } from "./palette";
import type { Body } from "./scene";

export const MOULD_INK = { part: INK.overhang, undercut: "#e5384f", halves: [INK.block, "#c9d3db"] };

const GHOST = 0.12;
/** Between two halves that lie side by side, in mm. */
const GAP = 10;
/** How far undercuts are drawn in front of the part, in mm, so that it does not show through them. */
const LIFT = 0.08;

/** The least and the greatest distance from the cavity to coolant. */
export const coolingRange = cached(({ halves }: MouldHalves): [number, number] => [
  Math.min(...halves.map(({ distances }) => distances.reduce((a, b) => Math.min(a, b)))),
  Math.max(...halves.map(({ distances }) => distances.reduce((a, b) => Math.max(a, b)))),
]);

const coolingShares = cached((mould: MouldHalves) => {
  const [least, most] = coolingRange(mould);
  return mould.halves.map(({ distances }) => distances.map((distance) => (distance - least) / (most - least || 1)));
});

const lifted = cached(({ positions, indices }: Triangles): Triangles => {
  const moved = new Float32Array(3 * indices.length);
  for (let first = 0; first < indices.length; first += 3) {
    const [a, b, c] = [0, 1, 2].map((i) => vec3((axis) => positions[3 * indices[first + i] + axis]));
    const normal = unit(cross(add(b, a, -1), add(c, a, -1)));
    [a, b, c].forEach((corner, i) => moved.set(add(corner, normal, LIFT), 3 * (first + i)));
  }
  return { positions: moved, indices: indices.map((_, i) => i) };
});

const faceUpBox = cached((half: MouldHalf) => measure(half.surface.positions, half.faceUp));

/** What lays the halves on their backs, side by side about the item's place. */
function opened({ plate }: App, { item, two }: ShownMould): { box: Box; offset: Vec3 }[] {
  return two!.halves.map(faceUpBox).map((box, i) => {
    const aside = (i - 0.5) * (sizeOf(box)[0] + GAP);
    return { box, offset: add(plate.offsetOf(box, item), [aside, 0, 0]) };
  });
}

const isOpened = ({ look }: ShownMould) => look === "open" || look === "cooling";

/** The points that the camera keeps in view. */
export function mouldFocus(app: App, mould: ShownMould): Vec3[] {
  if (!isOpened(mould)) return cornersOf(shifted(mould.box, app.plate.offsetOf(mould.box, mould.item)));
  return cornersOf(boxAround(opened(app, mould).flatMap(({ box, offset }) => cornersOf(shifted(box, offset)))));
}

/** A mould is replaced when its section moves, and this makes the cut faces of each one once. */
const cutFaces = cached(({ axis, at }: ShownMould) => {
  const faces = new WeakMap<Triangles, Triangles>();
  return ({ mesh, transform }: Body) =>
    faces.get(mesh) ?? faces.set(mesh, cutFace(mesh, axis, at, transform)).get(mesh)!;
});

export function mouldBodies(app: App, mould: ShownMould): Body[] {
  const { item, two, look } = mould;
  if (two && isOpened(mould)) {
    const places = opened(app, mould).map(({ offset }, i) => ({ offset, transform: two.halves[i].faceUp }));
    const blocks = two.halves.map(({ surface }, i) => ({ mesh: surface, colour: MOULD_INK.halves[i], ...places[i] }));
    if (look === "open") return blocks;
    const values = coolingShares(two);
    return [
      ...two.halves.map(({ cavity }, i) => ({ mesh: cavity, colour: INK.block, values: values[i], ...places[i] })),
      ...blocks.map((block) => ({ ...block, opacity: GHOST / 4 })),
    ];
  }
  const offset = app.plate.offsetOf(mould.box, item);
  const mesh = app.plate.mesh(item.model);
  const part: Body[] = mesh ? [{ mesh, colour: MOULD_INK.part, transform: item.transform, offset }] : [];
  const channels: Body = { mesh: mould.channels, colour: INK.channel, offset };
  const blocks = mould.blocks.map((mesh, i): Body => ({ mesh, colour: MOULD_INK.halves[i], offset }));
  if (two && look === "undercuts") {
    const undercuts = { mesh: lifted(two.undercuts), colour: MOULD_INK.undercut, offset };
    return [...part.map((body) => ({ ...body, colour: INK.model })), undercuts];
  }
  if (look === "section") {
    // The half that is nearer the camera's first place goes.
    const normal: Vec3 = mould.axis ? [0, -1, 0] : [1, 0, 0];
    const clip = { normal, point: add(offset, [mould.at, mould.at, 0]) };
    const faces = [...blocks, ...part, channels].map((body) => ({
      mesh: cutFaces(mould)(body),
      colour: body.colour,
      offset,
    }));
    return [...blocks.map((block) => ({ ...block, clip })), ...faces];
  }
  return [...part, channels, ...blocks.map((block) => ({ ...block, colour: INK.block, opacity: GHOST }))];
}
