/** Reading a layer's moves. */

import { MOVE, ROLES, type Layer, type Role, type Vec3 } from "isoslice";
import { boxAround, clamp, type Box } from "./space";
import type { Colouring } from "./view";

export const TRAVEL = ROLES.indexOf("travel");
export const RETRACTED = ROLES.indexOf("retracted_travel");
const OUTER_WALL = ROLES.indexOf("outer_wall");
const OVERHANG_WALL = ROLES.indexOf("overhang_wall");

/** A wall that ends within this many mm of its start is a loop, and so has a seam. */
const SEAM_REACH = 1;
/** The size of the mark on a seam, in mm. */
export const SEAM_SIZE = 0.8;

/** Among measures, a bead's thickness takes the place of the tag, which is none. */
export const THICKNESS = MOVE.tag;

export type Range = [min: number, max: number];
export type Measure = Exclude<Colouring, "role">;

/** One bit for each of the roles. */
export const maskOf = (...roles: Role[]): number => roles.reduce((mask, role) => mask | (1 << ROLES.indexOf(role)), 0);

export const moveCount = (moves: Float32Array): number => moves.length / MOVE.stride;
export const roleOf = (moves: Float32Array, move: number): number => moves[move * MOVE.stride + MOVE.tag] % MOVE.roles;
export const lineOf = (moves: Float32Array, move: number): number =>
  Math.floor(moves[move * MOVE.stride + MOVE.tag] / MOVE.roles);
export const endOf = (moves: Float32Array, move: number): [number, number] => [
  moves[move * MOVE.stride + MOVE.x],
  moves[move * MOVE.stride + MOVE.y],
];

/** Where the nozzle is at the end of a move. */
export const tipOf = (layer: Layer, move: number): Vec3 => [
  ...endOf(layer.moves, move),
  layer.heights?.[move] ?? layer.z,
];

/** The heights between which a layer's beads lie. A curved layer's `z` is only its level. */
export const heightsOf = (layer: Layer): Range => survey(layer).heights;

/** Where a measure is found in a move, and what that number is multiplied by. A thickness is worked out instead. */
export function measureIn(layer: Layer, measure: Measure): { offset: number; factor: number } {
  if (measure === "thickness") return { offset: THICKNESS, factor: 1 };
  return measure === "power" ? { offset: MOVE.flow, factor: layer.joulesPerMm3 } : { offset: MOVE[measure], factor: 1 };
}

/** One of a move's numbers, by the offset that `measureIn` gives. */
export function numberOf({ moves, heights, height }: Layer, move: number, offset: number): number {
  const at = move * MOVE.stride;
  if (offset !== THICKNESS) return moves[at + offset];
  return heights ? moves[at + MOVE.flow] / (moves[at + MOVE.speed] * moves[at + MOVE.width]) : height;
}

interface Survey {
  /** One bit for each role that occurs. */
  roles: number;
  /** For each number of a move, its range over the moves that lay plastic. */
  ranges: Range[];
  heights: Range;
  /** A short bead on each seam, in the layout of moves. */
  seams: Float32Array;
  /** The heights of those moves, if the layer is not flat. */
  seamHeights?: Float32Array;
  /** See `shellOf`. It is made only if it is wanted. */
  shell?: Float32Array;
}

const surveys = new WeakMap<Layer, Survey>();

/** What the legend and the views need to know of a layer. It is worked out once. */
export function survey(layer: Layer): Survey {
  const known = surveys.get(layer);
  if (known) return known;
  const { moves } = layer;
  const ranges = Array.from({ length: MOVE.stride }, (): Range => [Infinity, -Infinity]);
  const [seams, seamHeights]: number[][] = [[], []];
  const heights: Range = [Infinity, -Infinity];
  let roles = 0;
  let wallStart = -1;
  for (let move = 1, count = moveCount(moves); move <= count; move++) {
    const role = move < count ? roleOf(moves, move) : TRAVEL;
    roles |= 1 << role;
    for (let i = 0; role < TRAVEL && i < ranges.length; i++) {
      const [range, value] = [ranges[i], numberOf(layer, move, i)];
      if (value < range[0]) range[0] = value;
      if (value > range[1]) range[1] = value;
    }
    if (role < TRAVEL && layer.heights) {
      heights[0] = Math.min(heights[0], layer.heights[move]);
      heights[1] = Math.max(heights[1], layer.heights[move]);
    }
    if (role === OUTER_WALL || role === OVERHANG_WALL) {
      if (wallStart < 0) wallStart = move - 1;
    } else if (wallStart >= 0) {
      const [[x, y], [endX, endY, z]] = [endOf(moves, wallStart), tipOf(layer, move - 1)];
      if (move - wallStart > 3 && Math.hypot(endX - x, endY - y) < SEAM_REACH) {
        seams.push(x - 0.01, y, 0, 0, 0, TRAVEL, x + 0.01, y, SEAM_SIZE, 0, 0, OUTER_WALL);
        seamHeights.push(z, z);
      }
      wallStart = -1;
    }
  }
  if (heights[0] > heights[1]) heights.fill(layer.z);
  const made = {
    roles,
    ranges,
    heights,
    seams: new Float32Array(seams),
    seamHeights: layer.heights && new Float32Array(seamHeights),
  };
  surveys.set(layer, made);
  return made;
}

/** The role of a move that stands for others that were left out. It is never drawn. */
export const SKIPPED = MOVE.roles - 1;

/** A layer's moves without those that its outer wall hides. A bare lattice has no wall, and a curved layer may show anywhere. */
export function shellOf(layer: Layer): Float32Array {
  const [known, { moves }] = [survey(layer), layer];
  if (!(known.roles & (1 << OUTER_WALL)) || layer.heights) return moves;
  if (known.shell) return known.shell;
  const inside = maskOf("inner_wall", "sparse_infill", "solid_infill", "ironing", "travel", "retracted_travel");
  const shows = (move: number) => move < moveCount(moves) && !(inside & (1 << roleOf(moves, move)));
  const kept: number[] = [];
  for (let move = 0; move < moveCount(moves); move++) {
    if (shows(move)) kept.push(...moves.subarray(move * MOVE.stride, (move + 1) * MOVE.stride));
    else if (shows(move + 1)) kept.push(...endOf(moves, move), 0, 0, 0, SKIPPED);
  }
  return (known.shell = new Float32Array(kept));
}

/** How far back in the file the layer under a layer is looked for. Objects of other layer heights may come between. */
const MOST_BETWEEN = 32;

/**
 * The layer that a layer lies on. It need not be the one before it in the file: objects may have layers of different
 * heights, or be printed one after another, and then the first layer of each has none.
 */
export function layerUnder(layers: readonly (Layer | undefined)[], { index, z, height }: Layer): Layer | undefined {
  const near = (a: number, b: number) => Math.abs(a - b) < 2e-3;
  const earlier = layers.slice(Math.max(0, index - MOST_BETWEEN), index);
  const under = earlier.filter((layer) => layer && near(layer.z, z - height)).reverse();
  return under.find((layer) => near(layer!.height, height)) ?? under[0];
}

/** The range of a measure over all the layers. */
export function rangeOf(layers: readonly (Layer | undefined)[], measure: Measure): Range {
  let [min, max] = [Infinity, -Infinity];
  for (const layer of layers) {
    if (!layer) continue;
    const { offset, factor } = measureIn(layer, measure);
    const [low, high] = survey(layer).ranges[offset];
    if (low <= high) [min, max] = [Math.min(min, low * factor), Math.max(max, high * factor)];
  }
  return min <= max ? [min, max] : [0, 0];
}

/** The box round the beads of some layers. */
export function boxOf(layers: readonly Layer[]): Box {
  const corners = layers.flatMap((layer): Vec3[] => {
    const { [MOVE.x]: x, [MOVE.y]: y } = survey(layer).ranges;
    return x[0] <= x[1]
      ? [
          [x[0], y[0], 0],
          [x[1], y[1], heightsOf(layer)[1]],
        ]
      : [];
  });
  return boxAround(corners);
}

/** The move that lays plastic nearest to a point, or -1 if there is none. */
export function nearestMove(moves: Float32Array, [x, y]: [number, number]): number {
  let [best, least] = [-1, Infinity];
  for (let move = 1; move < moveCount(moves); move++) {
    if (roleOf(moves, move) >= TRAVEL) continue;
    const [[ax, ay], [bx, by]] = [endOf(moves, move - 1), endOf(moves, move)];
    const [dx, dy] = [bx - ax, by - ay];
    const along = clamp(((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy || 1));
    const distance = Math.hypot(ax + along * dx - x, ay + along * dy - y);
    if (distance < least) [best, least] = [move, distance];
  }
  return best;
}
