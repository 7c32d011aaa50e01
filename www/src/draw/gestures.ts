/** Turns the mouse, touch and keys on a canvas into camera moves, drags and clicks. */

import type { Vec2 } from "isoslice";
import { clamp } from "../state/space";
import type { Camera } from "./camera";

/** A press that moves less than this many pixels is a click. */
const CLICK_SLOP = 4;
/** A finger that rests this long, in ms, asks for the menu. */
const LONG_PRESS = 550;
/** How many pixels of dragging an arrow key stands for. */
const KEY_STEP = 24;
const ARROWS: Record<string, Vec2> = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const KEY_ZOOMS: Record<string, number> = { "+": 1.25, "=": 1.25, "-": 0.8 };

export interface Gestured {
  /** Whether the wheel belongs to a page round the view, unless Ctrl or ⌘ is held. */
  readonly sharesWheel: boolean;
  moveCamera(move: (camera: Camera) => void): void;
  /** Starts dragging whatever is at a point, and gives the function that moves it. Null leaves it to the camera. */
  grab(at: Vec2): ((to: Vec2) => void) | null;
  /** It `adds` if Shift, Ctrl or ⌘ is held. */
  click(at: Vec2, adds: boolean): void;
  /** Opens the menu for what is at a point, or with none for the selection. */
  menu(at?: Vec2): void;
  home(): void;
}

export function listen(canvas: HTMLCanvasElement, target: Gestured): void {
  const pointers = new Map<number, Vec2>();
  let press: { at: Vec2; pans: boolean; moved: boolean; drag?: ((to: Vec2) => void) | null } | null = null;
  const place = (event: MouseEvent): Vec2 => {
    const { left, top } = canvas.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  };
  const apart = (a: Vec2, b: Vec2) => Math.hypot(a[0] - b[0], a[1] - b[1]);

  canvas.addEventListener("pointerdown", (event) => {
    canvas.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, place(event));
    const own = (press = { at: place(event), pans: event.button !== 0 || event.shiftKey, moved: pointers.size > 1 });
    if (event.pointerType === "mouse") return;
    setTimeout(() => {
      if (press !== own || own.moved || !pointers.size) return;
      press = null;
      target.menu(own.at);
    }, LONG_PRESS);
  });

  canvas.addEventListener("pointermove", (event) => {
    const [from, to] = [pointers.get(event.pointerId), place(event)];
    if (!from || !press) return;
    if (!press.moved) {
      if (apart(press.at, to) < CLICK_SLOP) return;
      press.moved = true;
      if (!press.pans) press.drag = target.grab(press.at);
    }
    pointers.set(event.pointerId, to);
    const [dx, dy, { pans, drag }] = [to[0] - from[0], to[1] - from[1], press];
    const other = [...pointers.values()].find((point) => point !== to);
    if (drag) return drag(to);
    target.moveCamera((camera) => {
      if (!other) return pans ? camera.pan(dx, dy) : camera.drag(dx, dy);
      camera.pan(dx / 2, dy / 2);
      camera.zoom((apart(to, other) + 1) / (apart(from, other) + 1), [(to[0] + other[0]) / 2, (to[1] + other[1]) / 2]);
    });
  });

  const release = (event: PointerEvent) => {
    if (!pointers.delete(event.pointerId)) return;
    if (event.type !== "pointerup" || !press || press.moved) return;
    if (event.button === 0) target.click(press.at, event.shiftKey || event.ctrlKey || event.metaKey);
    else if (event.button === 2) target.menu(press.at);
  };
  canvas.addEventListener("pointerup", release);
  canvas.addEventListener("pointercancel", release);
  canvas.addEventListener("contextmenu", (event) => event.preventDefault());
  canvas.addEventListener("dblclick", () => target.home());

  const wheel = (event: WheelEvent) => {
    if (target.sharesWheel && !event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    // A touchpad's pinch comes as many small steps with Ctrl held, and some wheels count lines, not pixels.
    const pixels = event.deltaY * (event.deltaMode ? 30 : event.ctrlKey ? 5 : 1);
    const factor = Math.exp(-clamp(pixels, [-120, 120]) / 600);
    target.moveCamera((camera) => camera.zoom(factor, place(event)));
  };
  canvas.addEventListener("wheel", wheel, { passive: false });

  canvas.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const [arrow, zoom] = [ARROWS[event.key], KEY_ZOOMS[event.key]];
    if (arrow) {
      const [dx, dy] = [arrow[0] * KEY_STEP, arrow[1] * KEY_STEP];
      target.moveCamera((camera) => (event.shiftKey ? camera.pan(dx, dy) : camera.drag(dx, dy)));
    } else if (zoom) target.moveCamera((camera) => camera.zoom(zoom));
    else if (event.key === "0") target.home();
    else if (event.key === "ContextMenu" || (event.key === "F10" && event.shiftKey)) target.menu();
    else return;
    event.preventDefault();
  });
}
