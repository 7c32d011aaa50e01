/** The two cameras. Screen positions are in CSS pixels from the canvas's top left corner. */

import type { Vec2, Vec3 } from "isoslice";
import { add, boxAround, centreOf, clamp, dot, sizeOf, vec3, type Ray } from "../state/space";

const FIELD_OF_VIEW = 0.5;
const TANGENT = Math.tan(FIELD_OF_VIEW / 2);
const RADIANS_PER_PIXEL = 0.007;
/** From a single bead to the biggest bed, in mm. */
const DISTANCES: Vec2 = [2, 20_000];
const PIXELS_PER_MM: Vec2 = [0.05, 600];

/** The room that controls take at the edges of the canvas. */
export type Insets = Record<"left" | "right" | "top" | "bottom", number>;

export abstract class Camera {
  size: Vec2 = [1, 1];
  insets: Insets = { left: 0, right: 0, top: 0, bottom: 0 };
  /** Whether it keeps the whole plate in view. It does until the user moves it. */
  following = true;

  /** Makes points fill the room between the insets. */
  abstract fit(points: Vec3[]): void;
  /** What dragging does. */
  abstract drag(dx: number, dy: number): void;
  abstract pan(dx: number, dy: number): void;
  /** Magnifies about the middle of the screen. */
  protected abstract magnify(factor: number): void;

  get middle(): Vec2 {
    return [this.insets.left + this.room[0] / 2, this.insets.top + this.room[1] / 2];
  }

  protected get room(): Vec2 {
    const { left, right, top, bottom } = this.insets;
    return [Math.max(1, this.size[0] - left - right), Math.max(1, this.size[1] - top - bottom)];
  }

  /** Magnifies about a point on the screen. */
  zoom(factor: number, at = this.middle): void {
    const [dx, dy] = this.fromMiddle(at);
    this.pan(-dx, -dy);
    this.magnify(factor);
    this.pan(dx, dy);
  }

  protected fromMiddle([x, y]: Vec2): Vec2 {
    return [x - this.middle[0], y - this.middle[1]];
  }
}

export class OrbitCamera extends Camera {
  target: Vec3 = [0, 0, 0];
  distance = 400;
  yaw = 0.5;
  pitch = 0.56;

  /** Right, up, and towards the eye. */
  get axes(): [Vec3, Vec3, Vec3] {
    const [sin, cos, rise, level] = [
      Math.sin(this.yaw),
      Math.cos(this.yaw),
      Math.sin(this.pitch),
      Math.cos(this.pitch),
    ];
    return [
      [cos, sin, 0],
      [-sin * rise, cos * rise, level],
      [sin * level, -cos * level, rise],
    ];
  }

  get eye(): Vec3 {
    return add(this.target, this.axes[2], this.distance);
  }

  /** From the bed's coordinates to clip space, column by column. */
  get matrix(): number[] {
    const [near, far, { eye }] = [this.distance / 30, this.distance + 6000, this];
    const [right, up, back] = this.axes.map((axis) => [...axis, -dot(axis, eye)]);
    // The lens is shifted, so that the target is in the middle of the room and not of the canvas.
    const [x, y] = [0, 1].map((axis) => (2 * this.middle[axis]) / this.size[axis] - 1);
    return [0, 1, 2, 3].flatMap((i) => [
      (right[i] * this.size[1]) / this.size[0] / TANGENT - x * back[i],
      up[i] / TANGENT + y * back[i],
      (back[i] * (near + far) + (i === 3 ? 2 * near * far : 0)) / (near - far),
      -back[i],
    ]);
  }

  /** The size of a pixel 1 mm from the eye. */
  get pixel(): number {
    return (2 * TANGENT) / this.size[1];
  }

  fit(points: Vec3[]): void {
    const { axes } = this;
    const seen = points.map((point) => vec3((i) => dot(point, axes[i])));
    // The eye is where the planes that just touch the points on the left and right meet, or those above and below.
    const meet = (axis: number, tangent: number) => {
      const [low, high] = [-1, 1].map((side) =>
        seen.reduce((most, point) => Math.max(most, side * point[axis] + tangent * point[2]), -Infinity),
      );
      return { aside: (high - low) / 2, back: (high + low) / 2 / tangent };
    };
    const [across, upright] = this.room.map((pixels, axis) => meet(axis, (pixels * this.pixel) / 2));
    const centre = [across.aside, upright.aside, centreOf(boxAround(seen))[2]];
    this.target = axes.reduce((sum, axis, i) => add(sum, axis, centre[i]), [0, 0, 0]);
    this.distance = clamp(Math.max(across.back, upright.back) - centre[2], DISTANCES);
  }

  drag(dx: number, dy: number): void {
    this.yaw -= dx * RADIANS_PER_PIXEL;
    this.pitch = clamp(this.pitch + dy * RADIANS_PER_PIXEL, [-Math.PI / 2, Math.PI / 2]);
  }

  pan(dx: number, dy: number): void {
    const [[right, up], step] = [this.axes, this.pixel * this.distance];
    this.target = add(add(this.target, right, -dx * step), up, dy * step);
  }

  protected magnify(factor: number): void {
    this.distance = clamp(this.distance / factor, DISTANCES);
  }

  /** Gives the function that finds where a point is on the screen. It gives null for one behind the eye. */
  projector(): (point: Vec3) => Vec2 | null {
    const { eye, axes, middle, pixel } = this;
    return (point) => {
      const [right, up, back] = axes.map((axis) => dot(add(point, eye, -1), axis));
      return back < 0 ? [middle[0] - right / back / pixel, middle[1] + up / back / pixel] : null;
    };
  }

  ray(at: Vec2): Ray {
    const [[right, up, back], [dx, dy]] = [this.axes, this.fromMiddle(at)];
    const aside = add(add([0, 0, 0], right, dx * this.pixel), up, -dy * this.pixel);
    return { from: this.eye, along: add(aside, back, -1) };
  }
}

export class FlatCamera extends Camera {
  centre: Vec2 = [0, 0];
  /** Pixels in a millimetre. */
  scale = 1;

  fit(points: Vec3[]): void {
    const box = boxAround(points);
    // The margin is room for the skirt.
    const [[x, y], [width, depth], margin] = [centreOf(box), sizeOf(box), 4];
    this.centre = [x, y];
    this.scale = clamp(Math.min(this.room[0] / (width + margin), this.room[1] / (depth + margin)), PIXELS_PER_MM);
  }

  drag(dx: number, dy: number): void {
    this.pan(dx, dy);
  }

  pan(dx: number, dy: number): void {
    this.centre = [this.centre[0] - dx / this.scale, this.centre[1] + dy / this.scale];
  }

  protected magnify(factor: number): void {
    this.scale = clamp(this.scale * factor, PIXELS_PER_MM);
  }

  toBed(at: Vec2): Vec2 {
    const [dx, dy] = this.fromMiddle(at);
    return [this.centre[0] + dx / this.scale, this.centre[1] - dy / this.scale];
  }
}
