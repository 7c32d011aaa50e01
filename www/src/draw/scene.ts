/** What a 3D view shows, as plain data worked out from the app's state. */

import type { Contour, Layer, Matrix3, Plane, Triangles, Vec2, Vec3 } from "isoslice";
import type { App } from "../state/app";
import { cached } from "../state/cached";
import type { Item } from "../state/layout";
import { boxOf, rangeOf, survey, tipOf, type Range } from "../state/moves";
import {
  add,
  apply,
  centreOf,
  clamp,
  cornersOf,
  flatBox,
  footprintIn,
  multiply,
  scaling,
  shifted,
  sizeOf,
  spreadOver,
  turnDown,
  invert,
  type Box,
} from "../state/space";
import { unitShape } from "../state/samples";
import type { Colouring } from "../state/view";
import { pieceOf, piecesOf, type Piece } from "../state/volumes";
import { mouldBodies, mouldFocus } from "./mould";
import { INK, spread, VOLUME_LOOKS, type Surroundings } from "./palette";

export interface Body {
  mesh: Triangles;
  colour: string;
  transform?: Matrix3;
  offset?: Vec3;
  /** Faces whose downward normal has a z beyond this are tinted. */
  overhang?: number;
  opacity?: number;
  /** Whether it shows through what is in front of it. */
  through?: boolean;
  /** Only what is on this side of the bed is drawn. */
  side?: "above" | "below";
  /** What is beyond this plane takes another colour. */
  cut?: Required<Plane>;
  /** What is beyond this plane is not drawn. */
  clip?: Required<Plane>;
  /** From 0 to 1 for each of the mesh's points: their places on the ramp, which takes the place of `colour`. */
  values?: Float32Array;
  /** What is outside this is tinted. */
  fence?: Fence;
}

/** Where the printer can print. */
interface Fence {
  /** The edges of the bed, and then those of the area to keep clear. */
  segments: Float32Array;
  bedEdges: number;
  height: number;
}

interface Lines {
  /** x, y and z of both ends of each. */
  segments: Float32Array;
  colour: string;
  /** In pixels. */
  width: number;
  offset?: Vec3;
  /** Upright lines on the eye's side of this point are left out, since they would stand before the models. */
  around?: Vec3;
}

/** How moves are drawn, in 3D and flat alike. */
export interface BeadStyle {
  colouring: Colouring;
  /** The values at the two ends of the ramp. */
  range: Range;
  /** One bit for each role that is left out. */
  hidden: number;
  /** The colour of the marks on seams, if there are to be any. */
  seams: string | null;
}

export interface Beads extends BeadStyle {
  /** From the top down, which lets the GPU skip most of what is hidden. */
  layers: Layer[];
  /** How many moves of the first of them are drawn. */
  moves: number;
}

export interface Scene {
  bed?: Surroundings & { mesh: Triangles };
  /** What is under the bed comes first, and the rest that is see-through last. */
  bodies: Body[];
  lines: Lines[];
  beads?: Beads;
  /** Meshes and arrays to keep on the GPU. */
  wanted: object[];
}

/** Where overhangs are tinted if the settings name no angle, in degrees from the horizontal. */
const OVERHANG_ANGLE = 45;

const MOST_POSTS = 8;

function segmentsOf(curves: Pick<Contour, "points" | "closed">[]): Float32Array {
  const segments = new Float32Array(6 * curves.reduce((sum, { points }) => sum + points.length, 0));
  let at = 0;
  for (const { points, closed } of curves) {
    for (let i = closed ? 0 : 1; i < points.length; i++, at += 6) {
      segments.set(points.at(i - 1)!, at);
      segments.set(points[i], at + 3);
    }
  }
  return segments.subarray(0, at);
}

const contourSegments = cached(segmentsOf);
const outline = cached((ring: Vec2[]) => segmentsOf([{ points: ring.map(([x, y]) => [x, y, 0]), closed: true }]));
const floor = cached((ring: Vec2[]): Triangles => ({
  positions: new Float32Array(ring.flatMap(([x, y]) => [x, y, -0.03])),
  indices: new Uint32Array(ring.slice(2).flatMap((_, i) => [0, i + 1, i + 2])),
}));
const bothOutlines = cached((bed: Vec2[]) =>
  cached((clear: Vec2[]) => new Float32Array([...outline(bed), ...outline(clear)])),
);

/** The outline at the build height, and posts up to it. A round bed has four posts, not one at each corner. */
const cage = cached((ring: Vec2[]) => {
  const posts = ring.filter((_, i) => i % (ring.length > MOST_POSTS ? Math.ceil(ring.length / 4) : 1) === 0);
  let last = { height: NaN, segments: new Float32Array() as Float32Array };
  return (height: number) => {
    if (height === last.height) return last.segments;
    const upright = posts.map(([x, y]) => ({ points: [0, height].map((z): Vec3 => [x, y, z]), closed: false }));
    last = {
      height,
      segments: segmentsOf([...upright, { points: ring.map(([x, y]) => [x, y, height]), closed: true }]),
    };
    return last.segments;
  };
});

/** It has its tip at the origin, and a height and a radius of 1. */
const CONE: Triangles = (({ positions, indices }) => ({
  positions: positions.map((value, i) => (i % 3 === 2 ? value + 0.5 : 2 * value * (positions[i - (i % 3) + 2] + 0.5))),
  indices,
}))(unitShape("cylinder"));

const boxOfLayers = cached(boxOf);

export function beadStyle({ view }: App, surroundings: Surroundings): BeadStyle {
  const { colouring, hidden } = view;
  const range = colouring === "role" ? ([0, 1] as Range) : spread(rangeOf(view.layers, colouring));
  return { colouring, range, hidden, seams: view.seams ? surroundings.line : null };
}

/** The points that the camera keeps in view. */
export function focusOf(app: App): Vec3[] {
  const { plate, tools, view, viewer } = app;
  if (viewer.file) return cornersOf(boxOfLayers(viewer.file.layers));
  if (tools.mould && view.name === "plate") return mouldFocus(app, tools.mould);
  return plate.items.flatMap((item) => {
    const offset = plate.offset(item);
    const corners = cornersOf(shifted(plate.box(item), offset));
    if (view.flat) return corners;
    const pieces = piecesOf(item);
    return pieces.flatMap((piece) => {
      const mesh = plate.mesh(piece.shape);
      if (!mesh?.positions.length) return corners;
      const points = spreadOver(mesh.positions, 1000 / plate.items.length / pieces.length);
      return points.map((point) => add(add(apply(piece.transform, point), piece.offset), offset));
    });
  });
}

export function sceneOf(app: App, surroundings: Surroundings): Scene {
  const { view, viewer, choices } = app;
  const bed = { ...surroundings, mesh: floor(choices.bed) };
  const lines: Lines[] = [
    { segments: outline(choices.bed), colour: surroundings.edge, width: 1.5 },
    { segments: outline(choices.keepClear), colour: INK.overhang, width: 1.5 },
  ];
  const arrived = view.layers.filter((layer) => layer !== undefined);
  let bodies: Body[] = [];
  let beads: Beads | undefined;
  if (view.name === "preview" && arrived.length) {
    const layers = arrived.filter(({ index }) => index >= view.bottom && index <= view.top).reverse();
    beads = { ...beadStyle(app, surroundings), layers, moves: view.layer ? view.moves : Infinity };
    if (!viewer.shown) bodies = freeCone(app);
  } else {
    bodies = bodiesOf(app);
    const around = centreOf(flatBox(choices.bed));
    lines.push({ around, segments: cage(choices.bed)(buildHeight(app)), colour: surroundings.grid, width: 1.2 });
    const { contours } = app.tools;
    if (contours) {
      const offset = app.plate.offset(contours.item);
      lines.push({ segments: contourSegments(contours.curves), colour: INK.contour, width: 2, offset });
    }
  }
  const wanted = [
    bed.mesh,
    ...bodies.flatMap(({ mesh, fence }) => [mesh, fence?.segments]),
    ...lines.map((line) => line.segments),
    ...arrived.flatMap((layer) => {
      const { seams, seamHeights, shell } = survey(layer);
      return [layer.moves, layer.heights, seams, seamHeights, shell];
    }),
  ].filter((data) => data !== undefined);
  return { bed, bodies, lines, beads, wanted };
}

const buildHeight = ({ choices }: App) => Number(choices.sound("printable_height"));

/** None if the item is surely within the printer's reach. Most are, and are then quicker to draw. */
export function fenceFor(app: App, item: Item): Fence | undefined {
  const { bed, keepClear } = app.choices;
  const [box, height] = [app.plate.bounds([item]), buildHeight(app)];
  const fits = box.max[2] <= height && footprintIn(bed, box) === "inside" && footprintIn(keepClear, box) === "outside";
  return fits ? undefined : { segments: bothOutlines(bed)(keepClear), bedEdges: bed.length, height };
}

/** With curved layers: the cone above the nozzle's tip that the head takes up, at the last move on show. */
function freeCone({ view, choices }: App): Body[] {
  if (!view.layer || (choices.sound("layer_surface") ?? "flat") === "flat") return [];
  const [angle, height] = ["angle", "height"].map((name) => Number(choices.sound(`nozzle_clearance_${name}`)));
  const radius = height / Math.tan((Math.max(angle, 1) * Math.PI) / 180);
  const [transform, offset] = [scaling([radius, radius, height]), tipOf(view.layer, view.moves - 1)];
  return [{ mesh: CONE, colour: INK.plane, transform, offset, opacity: 0.2 }];
}

function bodiesOf(app: App): Body[] {
  const { plate, view, cutter } = app;
  const { mould } = app.tools;
  if (mould && view.name === "plate") return mouldBodies(app, mould);
  const { selection } = plate;
  const bodies = plate.items.flatMap((item) =>
    bodiesOfItem(app, item, selection.includes(item) ? INK.selected : INK.model),
  );
  const plane = view.name === "plate" ? cutter.plane : null;
  if (plane) {
    const reach = Math.hypot(...sizeOf(cutter.box));
    const transform = multiply(invert(turnDown(plane.normal)), scaling([reach, reach, 0]));
    bodies.push({ mesh: plate.mesh("box")!, colour: INK.plane, transform, offset: plane.point, opacity: 0.12 });
  }
  const order = (body: Body) => (body.side === "below" ? 0 : body.opacity ? 2 : 1);
  return bodies.sort((a, b) => order(a) - order(b));
}

function bodiesOfItem(app: App, item: Item, colour: string): Body[] {
  const { plate, choices, view, cutter, volumes } = app;
  const [selected, fence] = [item === plate.selected, fenceFor(app, item)];
  const body = ({ shape, transform, offset }: Piece, look: Omit<Body, "mesh">): Body[] => {
    const mesh = plate.mesh(shape);
    return mesh ? [{ mesh, transform, offset: add(offset, plate.offset(item)), ...look }] : [];
  };
  const own = choices.unlocked(item.settings).support_threshold_angle;
  const angle = Number(own ?? choices.sound("support_threshold_angle")) || OVERHANG_ANGLE;
  // Every step of a stack of slabs has a flat underside, which says nothing about the solid's own slope.
  const overhang = item.model.info.triangles ? Math.cos((angle * Math.PI) / 180) : undefined;
  const cut = (selected && view.name === "plate" && cutter.plane) || undefined;
  const sunk = (item.sink ?? 0) > 0;
  const parts = piecesOf(item).flatMap((piece) => [
    ...body(piece, { colour, overhang, cut, fence, side: sunk ? "above" : undefined }),
    ...(sunk ? body(piece, { colour: INK.model, opacity: 0.14, through: true, side: "below" }) : []),
  ]);
  // A volume is faint where it is inside its object, and stronger where it stands out.
  const others = (item.volumes ?? []).flatMap((volume) => {
    const chosen = selected && volume === volumes.chosen;
    if (!choices.allows(volume.kind) || (volume.kind === "part" && !chosen)) return [];
    const look = { colour: VOLUME_LOOKS[volume.kind].colour, opacity: chosen ? 0.3 : 0.17 };
    return [true, false].flatMap((through) => body(pieceOf(item, volume), { ...look, through }));
  });
  const { min, max } = plate.bounds([item]);
  const ranges = selected && view.name === "plate" ? (item.ranges ?? []) : [];
  const bands = ranges.map(({ from, to }): Body => {
    const band: Box = { min: [min[0] - 1, min[1] - 1, from], max: [max[0] + 1, max[1] + 1, clamp(max[2], [from, to])] };
    return {
      mesh: plate.mesh("box")!,
      colour: INK.plane,
      transform: scaling(sizeOf(band)),
      offset: centreOf(band),
      opacity: 0.08,
    };
  });
  return [...parts, ...others, ...bands];
}
