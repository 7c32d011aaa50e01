/** The small pictures on tiles. Each is made when it is first shown, and kept. */

import type { Triangles } from "isoslice";
import { html } from "lit/html.js";
import { portrait } from "../draw/render";
import type { App } from "../state/app";
import { pause } from "../waiting";
import { rounded } from "./format";
import { whenShown, type Content } from "./widgets";

const PICTURE_PIXELS = 192;
/** How long a tile is on show before its picture is begun, in ms. What the user asked for comes first. */
const PICTURE_DELAY = 400;
const pictures = new Map<object, ImageBitmap>();
let lastPicture: Promise<unknown> = Promise.resolve();

/** A small picture of the mesh that `make` gives. Subjects are drawn once, one at a time, and only while on show. */
export function picture(subject: object, make: () => Triangles | Promise<Triangles>): Content {
  const paint = (canvas: HTMLCanvasElement) => {
    const show = async () => {
      if (!canvas.isConnected) return;
      if (!pictures.has(subject)) pictures.set(subject, await portrait(await make(), PICTURE_PIXELS));
      canvas.getContext("2d")!.drawImage(pictures.get(subject)!, 0, 0);
    };
    if (pictures.has(subject)) return show();
    const turn = Promise.all([lastPicture, pause(PICTURE_DELAY)]);
    // Without its picture, a tile still has its name.
    lastPicture = turn.then(show).catch(() => {});
  };
  return html`<canvas aria-hidden="true" width=${PICTURE_PIXELS} height=${PICTURE_PIXELS} ${whenShown(subject, paint)}>
  </canvas>`;
}

const patternPaths = new Map<string, Promise<string>>();

/** One layer of a pattern, as the slicer itself lays it. */
export function patternPicture(app: App, pattern: string): Content {
  const sample = async () => {
    const lines = await (await app.pool()).patternSample(pattern);
    return lines.map((line) => `M${Array.from(line, (value) => rounded(value)).join(" ")}`).join("");
  };
  const paint = async (svg: SVGElement) => {
    // Without its picture, a pattern still has its name.
    if (!patternPaths.has(pattern))
      patternPaths.set(
        pattern,
        sample().catch(() => ""),
      );
    svg.dataset.pattern = pattern;
    const path = await patternPaths.get(pattern)!;
    if (svg.dataset.pattern === pattern) svg.firstElementChild!.setAttribute("d", path);
  };
  return html`<svg class="pattern" viewBox="0 0 20 20" aria-hidden="true" ${whenShown(pattern, paint)}><path /></svg>`;
}
