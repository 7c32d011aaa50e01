/**
 * The canvas: it draws when what it shows has changed and at no other time, with one frame under way at most.
 * Where a whole frame would be slow, a moving view gets a draft with fewer layers, and the whole once it rests.
 */

import type { Vec2 } from "isoslice";
import type { App } from "../state/app";
import { modelsOf, type Item } from "../state/layout";
import { nearestMove } from "../state/moves";
import { add, castRay, turnDown, type Hit } from "../state/space";
import { pieceOf, piecesOf, type Piece } from "../state/volumes";
import { pause } from "../waiting";
import { FlatCamera, OrbitCamera, type Camera, type Insets } from "./camera";
import { drawFlat } from "./flat";
import { listen, type Gestured } from "./gestures";
import { Gpu } from "./gpu";
import { SURROUNDINGS } from "./palette";
import { beadCount, pace, render } from "./render";
import { focusOf, sceneOf } from "./scene";

/** How long a frame of a moving view may take, in ms. */
const FRAME_TIME = 40;
/** A whole frame that would take longer than this, in ms, always has a draft before it. */
const SLOW = 400;
/** A view that has not changed for this long, in ms, is at rest. */
const REST = 200;
/** A draft never has fewer beads or layers than this: it would be no picture of the print. */
const LEAST_DRAFT = { beads: 20_000, layers: 30 };
/** While the workers slice, arriving layers are drawn at most this share of the time. */
const DUTY = 0.2;
/** The room that the controls take, in pixels. These follow the stage's style sheet. */
const CONTROLS = { left: 0, right: 64, top: 46, bottom: 46, legend: 228, code: 320 };
/** On a stage narrower than this, in pixels, the G-code is listed under the picture, over this share of it. */
const CODE_BELOW = { width: 780, share: 0.4 };
/** On a stage narrower than this the legend starts folded, and is given no room. */
const ROOMY = 860;
/** What is left free on each side of a fitted model, as a share of the room between the controls. */
const MARGIN = 0.06;

export class Viewport implements Gestured {
  readonly canvas = document.createElement("canvas");
  readonly sharesWheel: boolean;
  /** Is called when a picture in 3D has been put on the canvas. */
  drawn = (): void => {};

  #context = this.canvas.getContext("2d")!;
  #orbit = new OrbitCamera();
  #flat = new FlatCamera();
  #dark = false;
  #framing = 0;
  #resizes = new ResizeObserver(([{ contentRect }]) => {
    this.#orbit.size = this.#flat.size = [contentRect.width, contentRect.height];
    this.#request();
  });

  /** What the last requested frame depends on, and the revision of the layers in it. */
  #inputs: unknown[] = [];
  #revision = 0;
  #wanted = false;
  #drawing = false;
  #lastRequest = 0;
  #moving = false;

  constructor(private readonly app: App) {
    this.sharesWheel = app.host === "element" || window !== window.top;
    Object.assign(this.canvas, { tabIndex: 0, role: "img", className: this.sharesWheel ? "shares-scroll" : "" });
    this.#orbit.size = this.#flat.size = [0, 0];
    this.#resizes.observe(this.canvas);
    listen(this.canvas, this);
  }

  get legendOpen(): boolean {
    const { legendOpen, listsCode } = this.app.view;
    return legendOpen ?? this.#flat.size[0] >= ROOMY + (listsCode ? CONTROLS.code : 0);
  }

  get orbit(): OrbitCamera {
    return this.#orbit;
  }

  get #camera(): Camera {
    return this.app.view.flat ? this.#flat : this.#orbit;
  }

  /** Draws again if the state has changed in a way that shows. */
  sync(dark: boolean): void {
    const { view, viewer, plate, job, tools, explainer, choices, cutter, volumes } = this.app;
    this.#dark = dark;
    if (this.#framing !== plate.framing) this.#orbit.following = this.#flat.following = true;
    this.#framing = plate.framing;
    const explained = view.name === "explain" || (view.flat && view.skeleton) ? explainer.current : null;
    const showsModels = view.name === "plate" || (view.name === "preview" && !view.layers.length);
    const inputs = [
      ...[dark, view.name, plate.items, plate.framing, String([...plate.places.values()])],
      ...[String(choices.bed), String(choices.keepClear), choices.sound("printable_height")],
      ...[viewer.shown, viewer.file, view.listsCode, view.legendOpen, view.pickingFace],
      ...(showsModels
        ? [
            String(plate.selection.map(({ id }) => id)),
            tools.contours,
            tools.mould,
            choices.sound("support_threshold_angle"),
          ]
        : [view.colouring, view.hidden, view.seams, view.skeleton, explainer.step, explained]),
      ...(showsModels
        ? [
            volumes.index,
            JSON.stringify(cutter.plane),
            choices.rules,
            ...plate.items.flatMap(modelsOf).map((model) => plate.mesh(model)),
          ]
        : [view.top, view.bottom, view.moves]),
      plate.meshesAwaited,
    ];
    const changed = inputs.length !== this.#inputs.length || inputs.some((input, i) => input !== this.#inputs[i]);
    if (changed || (!showsModels && this.#revision !== job.revision)) this.#request();
    [this.#inputs, this.#revision] = [inputs, job.revision];
  }

  dispose(): void {
    this.#resizes.disconnect();
    this.#orbit.size = this.#flat.size = [0, 0];
    if (this.app.view.has3d) Gpu.use((gpu) => gpu.keep(this, [])).catch(() => {});
  }

  moveCamera(move: (camera: Camera) => void): void {
    this.#camera.following = false;
    move(this.#camera);
    this.#request();
  }

  home(): void {
    const { yaw, pitch } = new OrbitCamera();
    Object.assign(this.#orbit, { yaw, pitch });
    this.#camera.following = true;
    this.#request();
  }

  grab(at: Vec2): ((to: Vec2) => void) | null {
    const { plate, tools, view, volumes } = this.app;
    if (tools.mould || tools.contours || view.compact || view.name !== "plate") return null;
    const tenth = (value: number) => Math.round(value * 10) / 10;
    // The chosen volume shows through its object, and so is taken through it.
    const { selected } = plate;
    const onVolume = selected && volumes.chosen && this.#cast(at, selected, pieceOf(selected, volumes.chosen));
    if (onVolume) {
      const [x, y, z] = volumes.centre;
      return this.#slide(at, onVolume, (dx, dy) => volumes.chosen && volumes.moveTo([tenth(x + dx), tenth(y + dy), z]));
    }
    const hit = this.#pick(at);
    if (!hit) return null;
    if (!plate.selection.includes(hit.item)) plate.select(hit.item);
    const [x, y] = plate.middleOf(plate.selection);
    return this.#slide(at, hit, (dx, dy) => plate.move(plate.selection, [tenth(x + dx), tenth(y + dy)]));
  }

  /** Follows a drag in the level plane through the point that was hit. */
  #slide(at: Vec2, hit: Hit, move: (dx: number, dy: number) => void): (to: Vec2) => void {
    const ray = this.#orbit.ray(at);
    const held = add(ray.from, ray.along, hit.distance);
    this.#orbit.following = false;
    return (to) => {
      const { from, along } = this.#orbit.ray(to);
      const distance = (held[2] - from[2]) / along[2];
      // Near the horizon, a pixel would throw the model off the bed.
      if (!(distance > 0 && distance < 4 * hit.distance)) return;
      const [dx, dy] = add(add(from, along, distance), held, -1);
      move(dx, dy);
    };
  }

  click(at: Vec2, adds = false): void {
    const { plate, view, explainer } = this.app;
    if (view.layer && (view.name === "explain" ? explainer.step === "gcode" : view.flat && view.listsCode)) {
      return view.setMoves(nearestMove(view.layer.moves, this.#flat.toBed(at)) + 1);
    }
    const hit = view.name === "plate" && this.#pick(at);
    if (!hit) return;
    if (adds) plate.toggle(hit.item);
    else plate.select(hit.item);
    if (view.pickingFace) plate.transform([hit.item], turnDown(hit.normal));
    view.set({ pickingFace: false, panel: view.panel === "print" ? "models" : view.panel });
  }

  menu(at?: Vec2): void {
    const { plate, view, viewer, tools, cutter } = this.app;
    if (view.compact || viewer.shown || !plate.items.length || tools.mould || cutter.cut) return;
    const hit = at && !view.flat && this.#pick(at);
    if (hit && !plate.selection.includes(hit.item)) plate.select(hit.item);
    view.set({ menu: { at: at ?? this.#camera.middle, forModels: hit !== null } });
  }

  /** Acts on the face in the middle of the view, for those who have no pointer. */
  clickCentre(): void {
    this.click(this.#orbit.middle);
  }

  #pick(at: Vec2): (Hit & { item: Item }) | null {
    const { plate } = this.app;
    const hits = plate.items.flatMap((item) =>
      piecesOf(item).flatMap((piece) => {
        const hit = this.#cast(at, item, piece);
        return hit ? [{ ...hit, item }] : [];
      }),
    );
    return hits.sort((a, b) => a.distance - b.distance)[0] ?? null;
  }

  #cast(at: Vec2, item: Item, { shape, transform, offset }: Piece): Hit | null {
    const { plate } = this.app;
    const mesh = plate.mesh(shape);
    return mesh && castRay(this.#orbit.ray(at), mesh, transform, add(offset, plate.offset(item)));
  }

  #request(): void {
    const now = performance.now();
    this.#moving = this.#drawing || now - this.#lastRequest < REST;
    [this.#lastRequest, this.#wanted] = [now, true];
    if (!this.#drawing) void this.#drawUntilDone();
  }

  async #drawUntilDone(): Promise<void> {
    this.#drawing = true;
    // For assistive technology, and for whoever waits for the picture.
    this.canvas.ariaBusy = "true";
    let whole = true;
    try {
      while (this.#wanted || !whole) {
        for (let waited = 0; !this.#wanted && (waited < REST || this.app.job.busy); waited += 20) await pause(20);
        await new Promise(requestAnimationFrame);
        const began = performance.now();
        const draft = !this.#wanted ? "no" : this.#moving || this.app.job.busy ? "yes" : "if slow";
        this.#wanted = false;
        whole = await this.#draw(draft);
        const until = began + (performance.now() - began) / DUTY;
        while (this.app.job.busy && this.#camera.following && performance.now() < until) await pause(20);
      }
    } finally {
      this.#drawing = false;
      this.canvas.ariaBusy = "false";
    }
  }

  /** False if the picture is not yet the whole one. */
  async #draw(draft: "yes" | "if slow" | "no"): Promise<boolean> {
    const { app, canvas } = this;
    const camera = this.#camera;
    const ratio = Math.min(devicePixelRatio, 2);
    const size: Vec2 = [Math.round(camera.size[0] * ratio), Math.round(camera.size[1] * ratio)];
    if (!size[0] || !size[1]) return true;
    const look = SURROUNDINGS[this.#dark ? "dark" : "light"];
    const wipe = () => {
      if (canvas.width !== size[0] || canvas.height !== size[1]) [canvas.width, canvas.height] = size;
      this.#context.clearRect(0, 0, ...size);
    };
    if (app.viewer.shown ? !app.viewer.file : !app.plate.items.length) {
      wipe();
      return true;
    }
    camera.insets = this.#insets;
    if (camera.following) camera.fit(focusOf(app));
    if (app.view.flat) {
      wipe();
      drawFlat(this.#context, app, this.#flat, look);
      return true;
    }

    const scene = sceneOf(app, look);
    // The last picture stays until there is a new one, so that varying a solid does not flash an empty bed.
    if (!scene.beads && app.plate.meshesAwaited && camera.following) return true;
    const affordable = Math.max(FRAME_TIME * pace.beadsPerMs, LEAST_DRAFT.beads);
    const coarsest = (scene.beads?.layers.length ?? 0) / LEAST_DRAFT.layers;
    const needed = Math.max(1, Math.round(Math.min(beadCount(scene.beads) / affordable, coarsest)));
    const stride =
      draft === "yes" || (draft === "if slow" && beadCount(scene.beads) > SLOW * pace.beadsPerMs) ? needed : 1;
    const hollow = stride > 1 && beadCount(scene.beads) / stride > 2 * affordable;
    // A frame is given up only if a quicker one can take its place: else a moving view would never show.
    const abandoned = () => this.#wanted && (stride < needed || (!scene.beads && this.#showsBeads));
    try {
      return await Gpu.use(async (gpu) => {
        gpu.keep(this, scene.wanted);
        if (!(await render(gpu, scene, this.#orbit, { size, stride, hollow, abandoned }))) return false;
        wipe();
        this.#context.drawImage(gpu.gl.canvas, 0, 0);
        this.drawn();
        return stride === 1;
      });
    } catch (error) {
      console.warn("isoslice: showing layers flat.", error);
      app.view.set({ has3d: false });
      return true;
    }
  }

  get #insets(): Insets {
    const { view } = this.app;
    const [width, height] = this.#camera.size;
    const { top } = CONTROLS;
    let { left, right, bottom } = CONTROLS;
    if (view.name === "preview" || view.name === "layer") {
      if (view.listsCode && width < CODE_BELOW.width) bottom += CODE_BELOW.share * height;
      else if (view.listsCode) right += CONTROLS.code;
      if (width >= ROOMY && this.legendOpen) left += CONTROLS.legend;
    } else if (view.name === "plate") left = right;
    const [x, y] = [MARGIN * (width - left - right), MARGIN * (height - top - bottom)];
    return { left: left + x, right: right + x, top: top + y, bottom: bottom + y };
  }

  get #showsBeads(): boolean {
    return this.app.view.name === "preview" && this.app.view.layers.length > 0;
  }
}
