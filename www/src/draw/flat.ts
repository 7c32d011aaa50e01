/** One layer from above, on a 2D canvas. It needs no WebGL. */

import { MOVE, type Explanation, type Layer, type Rings, type Vec2 } from "isoslice";
import type { App } from "../state/app";
import type { Step } from "../state/explainer";
import {
  endOf,
  heightsOf,
  tipOf,
  layerUnder,
  maskOf,
  measureIn,
  moveCount,
  numberOf,
  roleOf,
  SEAM_SIZE,
  survey,
  TRAVEL,
} from "../state/moves";
import { clamp, flatBox } from "../state/space";
import type { FlatCamera } from "./camera";
import { INK, rampColour, ROLE_COLOURS, ROLE_LOOKS, spread, type Surroundings } from "./palette";
import { beadStyle, type BeadStyle } from "./scene";

/** Moves are drawn in batches that share a colour and a width. These are the steps that they are rounded to. */
const RAMP_STEPS = 24;
const WIDTH_STEP = 0.01;
/** Past this many moves, a layer is drawn without the one below it and without rims, to stay quick. */
const MANY_MOVES = 15_000;
/** How many strokes are numbered in print order. */
const NUMBERED = 40;

const WALLS = maskOf("outer_wall", "inner_wall", "overhang_wall", "gap_fill");
const SKINS = maskOf("solid_infill", "top_surface", "bridge", "ironing");
const TRAVELS = maskOf("travel", "retracted_travel");

export function drawFlat(context: CanvasRenderingContext2D, app: App, camera: FlatCamera, look: Surroundings): void {
  const { view, choices, explainer } = app;
  const { width, height } = context.canvas;
  const ratio = width / camera.size[0];
  const [scale, [x, y]] = [camera.scale * ratio, camera.middle];
  context.clearRect(0, 0, width, height);
  context.save();
  context.setTransform(scale, 0, 0, -scale, ratio * x - scale * camera.centre[0], ratio * y + scale * camera.centre[1]);
  context.lineCap = context.lineJoin = "round";
  const sheet = new Sheet(context, 1 / camera.scale, look);
  sheet.bed(choices.bed, choices.keepClear);

  const { layer } = view;
  if (layer && view.name === "explain") {
    explain(sheet, layer, view.moves, explainer.step, explainer.current);
  } else if (layer) {
    const below = layerUnder(view.layers, layer);
    if (below && moveCount(below.moves) < MANY_MOVES) sheet.ghost(below, TRAVELS);
    const style = beadStyle(app, look);
    sheet.beads(layer, view.moves, style.hidden, painter(layer, style));
    if (style.seams) sheet.seams(layer);
    if (view.skeleton) sheet.skeleton(explainer.current);
    if (view.moves < moveCount(layer.moves)) sheet.nozzle(endOf(layer.moves, view.moves - 1));
  }
  context.restore();
}

/** Gives each move its colour. */
type Painter = (move: number) => string;

const STEPPED_RAMP = Array.from({ length: RAMP_STEPS + 1 }, (_, step) => rampColour(step / RAMP_STEPS));
const onRamp = (share: number) => STEPPED_RAMP[Math.round(clamp(share) * RAMP_STEPS)];
const byRole = (layer: Layer) => (move: number) => ROLE_COLOURS[roleOf(layer.moves, move)];

function painter(layer: Layer, { colouring, range: [min, max] }: BeadStyle): Painter {
  if (colouring === "role") return byRole(layer);
  const { offset, factor } = measureIn(layer, colouring);
  return (move) => onRamp((numberOf(layer, move, offset) * factor - min) / (max - min));
}

function explain(sheet: Sheet, layer: Layer, moves: number, step: Step, explained: Explanation | null): void {
  const count = moveCount(layer.moves);
  const { section = [], solid = [], sparse = [] } = explained ?? {};
  const show = (roles: number) => sheet.beads(layer, count, ~roles, byRole(layer));
  sheet.area(section, step === "section" ? INK.selected : sheet.look.paper, step === "section" ? 0.7 : 1);
  if (step === "skeleton") sheet.skeleton(explained);
  if (step === "walls") show(WALLS);
  if (step === "skins") {
    sheet.ghost(layer, ~WALLS);
    sheet.area(solid, ROLE_LOOKS.solid_infill.colour, 0.25);
    show(SKINS);
  }
  if (step === "infill") {
    sheet.ghost(layer, ~(WALLS | SKINS));
    sheet.area(sparse, ROLE_LOOKS.sparse_infill.colour, 0.2);
    show(maskOf("sparse_infill"));
  }
  if (step === "curve") {
    const [low, high] = spread(heightsOf(layer));
    sheet.beads(layer, count, TRAVELS, (move) => onRamp((tipOf(layer, move)[2] - low) / (high - low)));
  }
  if (step === "order" || step === "gcode") {
    if (moves < count) sheet.ghost(layer, TRAVELS);
    sheet.beads(layer, moves, 0, step === "order" ? (move) => onRamp(move / count) : byRole(layer));
    if (step === "order") sheet.numbers(layer, moves);
    if (step === "gcode" && moves > 1) sheet.arrow(endOf(layer.moves, moves - 2), endOf(layer.moves, moves - 1));
    if (moves > 0) sheet.nozzle(endOf(layer.moves, moves - 1));
  }
}

function ringsPath(rings: ArrayLike<number>[]): Path2D {
  const path = new Path2D();
  for (const ring of rings) {
    path.moveTo(ring[0], ring[1]);
    for (let i = 2; i < ring.length; i += 2) path.lineTo(ring[i], ring[i + 1]);
    path.lineTo(ring[0], ring[1]);
  }
  return path;
}

function segmentsPath(segments: ArrayLike<number>): Path2D {
  const path = new Path2D();
  for (let i = 0; i < segments.length; i += 4) {
    path.moveTo(segments[i], segments[i + 1]);
    path.lineTo(segments[i + 2], segments[i + 3]);
  }
  return path;
}

/** A canvas whose units are the bed's millimetres. */
class Sheet {
  constructor(
    private readonly context: CanvasRenderingContext2D,
    /** The size of a pixel. */
    private readonly pixel: number,
    readonly look: Surroundings,
  ) {}

  bed(outline: Vec2[], keepClear: Vec2[]): void {
    const { context, look, pixel } = this;
    const [path, { min, max }] = [ringsPath([outline.flat()]), flatBox(outline)];
    const rules: number[] = [];
    for (let x = 10 * Math.ceil(min[0] / 10); x < max[0]; x += 10) rules.push(x, min[1], x, max[1]);
    for (let y = 10 * Math.ceil(min[1] / 10); y < max[1]; y += 10) rules.push(min[0], y, max[0], y);
    context.fillStyle = look.bed;
    context.fill(path);
    context.save();
    context.clip(path);
    this.#stroke(segmentsPath(rules), look.grid, 0.7 * pixel);
    context.restore();
    this.#stroke(path, look.edge, 1.5 * pixel);
    this.#stroke(ringsPath([keepClear.flat()]), INK.overhang, 1.5 * pixel);
  }

  area(rings: Rings, colour: string, opacity: number): void {
    const { context } = this;
    const path = ringsPath(rings);
    [context.fillStyle, context.globalAlpha] = [colour, opacity];
    context.fill(path, "evenodd");
    this.#stroke(path, this.look.line, this.pixel);
    context.globalAlpha = 1;
  }

  /** The first `count` moves at their true widths, but for the roles in the mask `hidden`. */
  beads({ moves }: Layer, count: number, hidden: number, paint: Painter, rims = count < MANY_MOVES): void {
    const batches = new Map<string, { path: Path2D; colour: string; width: number; last: number }>();
    for (let move = 1; move < count; move++) {
      const [role, at] = [roleOf(moves, move), move * MOVE.stride];
      if (hidden & (1 << role)) continue;
      const colour = role < TRAVEL ? paint(move) : ROLE_COLOURS[role];
      const steps = role < TRAVEL ? Math.round(moves[at + MOVE.width] / WIDTH_STEP) : 0;
      let batch = batches.get(colour + steps);
      if (!batch)
        batches.set(colour + steps, (batch = { path: new Path2D(), colour, width: steps * WIDTH_STEP, last: -1 }));
      if (batch.last !== move - 1) batch.path.moveTo(...endOf(moves, move - 1));
      batch.path.lineTo(moves[at + MOVE.x], moves[at + MOVE.y]);
      batch.last = move;
    }
    const laid = [...batches.values()].filter(({ width }) => width > 0);
    // A dark rim within the bead's own width tells it from its neighbours.
    const rim = (width: number) => (rims && width > 2.5 * this.pixel ? Math.min(0.22 * width, 2 * this.pixel) : 0);
    for (const { path, width } of laid) if (rim(width)) this.#stroke(path, INK.rim, width);
    for (const { path, colour, width } of laid) this.#stroke(path, colour, width - rim(width));
    for (const { path, colour, width } of batches.values()) if (!width) this.#stroke(path, colour, 1.3 * this.pixel);
  }

  ghost(layer: Layer, hidden: number): void {
    this.beads(layer, moveCount(layer.moves), hidden, () => this.look.grid, false);
  }

  skeleton(explained: Explanation | null): void {
    if (!explained) return;
    this.#stroke(segmentsPath(explained.skeleton), this.look.line, this.pixel);
    this.context.setLineDash([4 * this.pixel, 5 * this.pixel]);
    this.#stroke(segmentsPath(explained.traces), INK.trace, 1.6 * this.pixel);
    this.context.setLineDash([]);
  }

  seams(layer: Layer): void {
    const { seams } = survey(layer);
    for (let move = 1; move < moveCount(seams); move += 2) {
      this.#disc(endOf(seams, move), Math.max(SEAM_SIZE / 2, 3 * this.pixel), this.look.line, this.look.paper);
    }
  }

  nozzle(at: Vec2): void {
    this.#disc(at, 6 * this.pixel, this.look.paper, this.look.line);
  }

  arrow(from: Vec2, to: Vec2): void {
    this.#stroke(segmentsPath([...from, ...to]), this.look.line, 3 * this.pixel);
  }

  /** Numbers the starts of the first strokes. */
  numbers({ moves }: Layer, count: number): void {
    const { context, pixel, look } = this;
    Object.assign(context, { font: "600 11px system-ui, sans-serif", textAlign: "center", textBaseline: "middle" });
    for (let move = 1, number = 1; move < count && number <= NUMBERED; move++) {
      if (roleOf(moves, move) >= TRAVEL || roleOf(moves, move - 1) < TRAVEL) continue;
      const [x, y] = endOf(moves, move - 1);
      this.#disc([x, y], 9 * pixel, look.line, look.paper);
      context.save();
      context.transform(pixel, 0, 0, -pixel, x, y);
      context.fillStyle = look.paper;
      context.fillText(String(number++), 0, 0.5);
      context.restore();
    }
  }

  #disc([x, y]: Vec2, radius: number, fill: string, rim: string): void {
    const path = new Path2D();
    path.arc(x, y, radius, 0, 2 * Math.PI);
    this.context.fillStyle = fill;
    this.context.fill(path);
    this.#stroke(path, rim, 1.5 * this.pixel);
  }

  #stroke(path: Path2D, colour: string, width: number): void {
    [this.context.strokeStyle, this.context.lineWidth] = [colour, width];
    this.context.stroke(path);
  }
}
