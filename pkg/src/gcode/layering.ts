/**
 * Gathers a file's moves into layers. They are the slicer's own where its comments mark them. Until one does, a layer
 * starts where plastic is laid at a new height, or where a spiral has risen by a layer.
 */

import { MOVE, ROLES, type Layer } from "../types.js";
import type { Comment } from "./comments.js";
import type { Step } from "./machine.js";

const [OUTER_WALL, TRAVEL, RETRACTED] = (["outer_wall", "travel", "retracted_travel"] as const).map((role) =>
  ROLES.indexOf(role),
) as [number, number, number];

/** Heights closer than this, in mm, are the same. */
const SAME_HEIGHT = 0.005;
/** What a layer's thickness is taken to be where the file gives no clue, and the most that it can be, in mm. */
const [USUAL_THICKNESS, THICKEST] = [0.2, 2];
/** Up to so many layers before the first mark are a start code's purge lines. */
const PURGE_LAYERS = 3;
/** A blob of plastic on a tiny move would otherwise be drawn across the bed. In mm. */
const WIDEST = 5;

/** A place in the file. */
export interface Place {
  byte: number;
  line: number;
}

type Draft = Omit<Layer, "index" | "count" | "gcode" | "joulesPerMm3"> & { start: Place };

export class Layering {
  /** Whether the file says what its beads are for. */
  hasRoles = false;
  /** How many moves there have been. */
  count = 0;

  readonly #done: Draft[] = [];
  #marked = false;
  #role = OUTER_WALL;
  #width = 0;
  #open = newLayer({ byte: 0, line: 0 });

  comment(comment: Comment, place: Place): void {
    if ("role" in comment) [this.#role, this.hasRoles] = [comment.role, true];
    else if ("width" in comment) this.#width = comment.width;
    else if ("height" in comment) this.#open.stated ||= comment.height;
    else {
      if (!this.#marked && this.#done.length < PURGE_LAYERS) {
        this.#done.length = 0;
        this.#open = newLayer({ byte: 0, line: 0 });
      }
      this.#marked = true;
      this.#close(place);
    }
  }

  step({ from, to, speed, volume, retracted }: Step, place: Place): void {
    if (volume && !this.#marked && this.#leavesLayer(from[2], to[2])) this.#close(place);
    const layer = this.#open;
    const add = ([x, y, z]: number[], width: number, flow: number, role: number): void => {
      layer.moves.push(
        x as number,
        y as number,
        width,
        speed,
        flow,
        (place.line - layer.start.line) * MOVE.roles + role,
      );
      layer.heights.push(z as number);
    };
    const seconds = Math.hypot(to[0] - from[0], to[1] - from[1], to[2] - from[2]) / speed;
    if (volume && !layer.moves.length) add(from, 0, 0, TRAVEL);
    if (volume) {
      add(to, this.#width, volume / seconds, this.#role);
      layer.low = Math.min(layer.low, from[2], to[2]);
      layer.high = Math.max(layer.high, from[2], to[2]);
      layer.last = to[2];
    } else add(to, 0, 0, retracted ? RETRACTED : TRAVEL);
    layer.time += seconds;
    this.count++;
  }

  /** The layers, each with its part of `text`. The first has the start code too, and the last the end code. */
  finish(text: Blob): Layer[] {
    this.#close({ byte: text.size, line: 0 });
    return this.#done.map(({ start, ...layer }, index, all) => ({
      ...layer,
      index,
      count: all.length,
      joulesPerMm3: 0,
      gcode: text.slice(start.byte, all[index + 1]?.start.byte),
    }));
  }

  #leavesLayer(from: number, to: number): boolean {
    const { low, last } = this.#open;
    if (last === undefined) return false;
    const pitch = Math.max(this.#done.at(-1)?.height ?? 0, USUAL_THICKNESS / 2);
    return Math.abs(from - last) > SAME_HEIGHT || to - low > pitch + SAME_HEIGHT;
  }

  /** Ends the open layer, unless it has no bead yet. */
  #close(next: Place): void {
    const { start, moves, heights, low, high, last, stated, time } = this.#open;
    if (last === undefined) return;
    const below = this.#done.at(-1);
    // A layer that is no higher than the last is the first of another object, or lies beside it.
    const guesses = [stated, high - (below?.z ?? 0), high, below?.height ?? 0];
    const height = guesses.find((guess) => guess > SAME_HEIGHT && guess <= THICKEST) ?? USUAL_THICKNESS;
    const packed = new Float32Array(moves);
    for (let at = 0; at < moves.length; at += MOVE.stride) {
      const section = (moves[at + MOVE.flow] as number) / (moves[at + MOVE.speed] as number);
      packed[at + MOVE.width] = Math.min(moves[at + MOVE.width] || section / height, WIDEST);
    }
    const sloped = high - low > SAME_HEIGHT && { heights: new Float32Array(heights) };
    this.#done.push({ start, z: high, height, time, moves: packed, ...sloped });
    this.#open = newLayer(next);
  }
}

function newLayer(start: Place) {
  return {
    start,
    moves: [] as number[],
    heights: [] as number[],
    /** The heights between which plastic is laid, and the one at which it last was. */
    low: Infinity,
    high: -Infinity,
    last: undefined as number | undefined,
    /** The thickness that a comment gave. */
    stated: 0,
    time: 0,
  };
}
