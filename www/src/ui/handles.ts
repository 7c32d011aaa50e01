/**
 * The handles round the selected models: a knob on a ring for each axis to turn about, and one to scale by. They are
 * for pointers. The Models panel has a field for each.
 */

import type { Vec2, Vec3 } from "isoslice";
import { html, nothing, render, svg } from "lit/html.js";
import type { App } from "../state/app";
import {
  add,
  centreOf,
  clamp,
  column,
  cornersOf,
  IDENTITY,
  rotation,
  sizeOf,
  uniformScaling,
  type Box,
} from "../state/space";
import { icon } from "./icons";
import type { OrbitCamera } from "../draw/camera";
import type { Viewport } from "../draw/viewport";
import { AXES } from "./widgets";

/** The fourth handle. */
const SCALE = 3;
/** A turn goes in steps of so many degrees, or of one while Shift is held. */
const TURN_STEP = 5;
/** How far one drag can scale. */
const FACTORS: Vec2 = [0.05, 20];
/** Knobs keep this far apart, and this far inside the stage's edge, in pixels. */
const [SPACING, EDGE] = [44, 64];
/** Seen edge on, a ring's two halves coincide. Counting each degree as this many pixels keeps a drag on its half. */
const STICKINESS = 0.05;

const RADIANS = Math.PI / 180;
const DEGREES = Array.from({ length: 360 }, (_, degree) => degree);
const apart = (a: Vec2, b: Vec2) => Math.hypot(a[0] - b[0], a[1] - b[1]);
/** From -180 up to 180. */
const wrapped = (degrees: number) => (((degrees % 360) + 540) % 360) - 180;

/** A ring's points by degree, anticlockwise about its axis. The level ring lies on the bed. */
function ringOf(box: Box, axis: number): Vec3[] {
  const [u, v, size] = [(axis + 1) % 3, (axis + 2) % 3, sizeOf(box)];
  const [radius, centre] = [Math.hypot(size[u], size[v]) / 2, centreOf(box)];
  if (axis === 2) centre[2] = 0;
  const spoke = (axis: number, share: number) => add([0, 0, 0], column(IDENTITY, axis), radius * share);
  return DEGREES.map((degree) =>
    add(add(centre, spoke(u, Math.cos(degree * RADIANS))), spoke(v, Math.sin(degree * RADIANS))),
  );
}

/** Where on its ring each knob would like to be, in degrees: at the back, at the left, and in front. */
const RESTS = [45, 315, 285];

interface Drag {
  handle: number;
  /** What the handles were drawn round when it began. */
  box: Box;
  at: Vec2;
  label: string;
  follow(to: Vec2, fine: boolean): void;
}

const made = new WeakMap<Viewport, Handles>();

/** They follow the picture, and so are drawn by the viewport and not with the rest of the page. */
export function handles(app: App, viewport: Viewport): HTMLElement | typeof nothing {
  const own = made.get(viewport) ?? made.set(viewport, new Handles(app, viewport.orbit)).get(viewport)!;
  viewport.drawn = () => own.draw();
  return own.wanted ? own.element : nothing;
}

class Handles {
  readonly element = Object.assign(document.createElement("div"), { className: "handles", ariaHidden: "true" });
  #drag: Drag | null = null;

  constructor(
    private readonly app: App,
    private readonly camera: OrbitCamera,
  ) {}

  get wanted(): boolean {
    const { view, plate, tools, cutter, volumes } = this.app;
    const busy = tools.mould || tools.contours || cutter.cut || volumes.chosen || view.pickingFace;
    return view.name === "plate" && !view.compact && plate.items.length > 0 && !busy;
  }

  /** Puts them where the picture now has the models. */
  draw(): void {
    if (!this.wanted) return void (this.#drag = null);
    const { plate } = this.app;
    const [drag, project] = [this.#drag, this.camera.projector()];
    const box = drag?.box ?? plate.bounds(plate.selection);
    const seen = [...AXES.map((_, axis) => ringOf(box, axis)), cornersOf(box)].map((points) => points.map(project));
    if (seen.flat().includes(null)) return void render(nothing, this.element);
    const rings = seen as Vec2[][];
    const knobs = this.#knobs(rings);
    const knob = (at: Vec2, handle: number) => {
      const [x, y] = drag?.handle === handle ? drag.at : at;
      return html`<div
        class="knob handle-${handle} ${drag ? (drag.handle === handle ? "held" : "idle") : ""}"
        title=${handle === SCALE ? "Drag to scale" : `Drag to turn about ${AXES[handle]}`}
        .style=${`left: ${x}px; top: ${y}px`}
        @pointerdown=${(event: PointerEvent) => this.#begin(event, handle, box, rings[handle])}
        @pointermove=${(event: PointerEvent) => this.#drag?.follow(this.#place(event), event.shiftKey)}
        @lostpointercapture=${() => this.#end()}
      >
        ${icon(handle === SCALE ? "scale" : "reset")}${drag?.handle === handle ? html`<b>${drag.label}</b>` : nothing}
      </div>`;
    };
    const ring = (_: string, axis: number) => svg`<polygon class="handle-${axis}" points=${rings[axis].join(" ")} />`;
    render(html`<svg>${AXES.map(ring)}</svg>${knobs.map(knob)}`, this.element);
  }

  /** Scaling takes the corner that is furthest up and right. A ring's knob slides along it until it has room. */
  #knobs(rings: Vec2[][]): Vec2[] {
    const inView = ([x, y]: Vec2): Vec2 => {
      const [width, height] = this.camera.size;
      return [clamp(x, [EDGE / 2, width - EDGE / 2]), clamp(y, [EDGE, height - EDGE])];
    };
    const knobs = [inView(rings[SCALE].reduce((best, at) => (at[0] - at[1] > best[0] - best[1] ? at : best)))];
    for (const axis of [2, 1, 0]) {
      const places = DEGREES.map((degree) => inView(rings[axis][(RESTS[axis] + degree) % 360]));
      const [x, y] = knobs[0];
      knobs.unshift(places.find((at) => knobs.every((other) => apart(at, other) >= SPACING)) ?? [x - SPACING, y]);
    }
    return knobs;
  }

  #place({ clientX, clientY }: PointerEvent): Vec2 {
    const { left, top } = this.element.getBoundingClientRect();
    return [clientX - left, clientY - top];
  }

  #begin(event: PointerEvent, handle: number, box: Box, ring: Vec2[]): void {
    if (event.button !== 0 || this.#drag) return;
    (event.currentTarget as Element).setPointerCapture(event.pointerId);
    const { plate } = this.app;
    const [from, transform] = [this.#place(event), plate.transformer(plate.selection)];
    const measure = handle === SCALE ? this.#scaling(box, from) : turning(ring, from);
    let last = handle === SCALE ? 100 : 0;
    const label = () => (handle === SCALE ? `${last}%` : `${last}°`);
    const follow = (at: Vec2, fine: boolean) => {
      const step = handle === SCALE || fine ? 1 : TURN_STEP;
      const value = Math.round(measure(at) / step) * step;
      if (value !== last) {
        transform(handle === SCALE ? uniformScaling(value / 100) : rotation(column(IDENTITY, handle), value * RADIANS));
      }
      last = value;
      this.#drag = { handle, box, at, label: label(), follow };
      this.draw();
    };
    this.camera.following = false;
    follow(from, false);
  }

  #end(): void {
    this.#drag = null;
    this.draw();
  }

  /** Gives the function from a pointer's place to a percentage: how far out it is from the middle of the footprint. */
  #scaling(box: Box, from: Vec2): (at: Vec2) => number {
    const [x, y] = centreOf(box);
    const foot = this.camera.projector()([x, y, 0]) ?? this.camera.middle;
    const [dx, dy] = [from[0] - foot[0], from[1] - foot[1]];
    const reach = Math.max(dx * dx + dy * dy, SPACING ** 2);
    return (at) => 100 * clamp(1 + ((at[0] - from[0]) * dx + (at[1] - from[1]) * dy) / reach, FACTORS);
  }
}

/** Gives the function from a pointer's place to the degrees that it has gone round a ring. */
function turning(ring: Vec2[], from: Vec2): (at: Vec2) => number {
  const nearest = (at: Vec2, to?: number) => {
    const costs = ring.map(
      (point, degree) => apart(point, at) + STICKINESS * Math.abs(wrapped(degree - (to ?? degree))),
    );
    return costs.indexOf(Math.min(...costs));
  };
  const start = nearest(from);
  let now = start;
  return (at) => wrapped((now = nearest(at, now)) - start);
}
