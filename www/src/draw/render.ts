/** Drawing a scene with WebGL2. */

import { MOVE, type Layer, type Triangles, type Vec2 } from "isoslice";
import {
  layerUnder,
  measureIn,
  moveCount,
  RETRACTED,
  SEAM_SIZE,
  shellOf,
  SKIPPED,
  survey,
  TRAVEL,
} from "../state/moves";
import { add, dot, IDENTITY, spreadOver, unit } from "../state/space";
import { OrbitCamera } from "./camera";
import { BEAD_BATCH, Gpu, type SetUniforms } from "./gpu";
import { INK, RAMP, rgb, ROLE_COLOURS } from "./palette";
import type { Beads, Body, Scene } from "./scene";
import { BEAD_INDICES } from "./shaders";

/** How many triangles a mesh's draw call takes. */
const MESH_BATCH = 1 << 19;
/** How long a piece of a frame should take, in ms. A frame can be given up between pieces. */
const PIECE_TIME = 150;

interface Frame {
  /** In device pixels. */
  size: Vec2;
  /** Above 1, only every so many layers are drawn, that much thicker. */
  stride: number;
  /** Whether the insides of all but the top layer are left out. */
  hollow?: boolean;
  /** Whether the frame is no longer wanted. */
  abandoned: () => boolean;
}

/** Beads that the GPU draws in a millisecond. It starts low, and follows what whole frames take. */
export const pace = { beadsPerMs: 1000 };

export const beadCount = (beads?: Beads): number =>
  beads?.layers.reduce((sum, layer) => sum + moveCount(layer.moves), 0) ?? 0;

/** Draws into the context's own canvas. False if the frame was abandoned. */
export async function render(gpu: Gpu, scene: Scene, camera: OrbitCamera, frame: Frame): Promise<boolean> {
  const { gl } = gpu;
  const [width, height] = frame.size;
  const began = performance.now();
  // It is read now, since the user may move it while this waits.
  const [right, up, back] = camera.axes;
  const light = unit(add(add(back, right, -0.75), up, 0.7));
  const view = { camera: camera.matrix, eye: camera.eye, light, pixel: camera.pixel, ramp: RAMP.flatMap(rgb) };
  const start = async (name: Parameters<Gpu["program"]>[0]) => {
    const set = await gpu.program(name);
    set(view);
    return set;
  };

  if (gl.canvas.width !== width || gl.canvas.height !== height) Object.assign(gl.canvas, { width, height });
  gl.viewport(0, 0, width, height);
  gl.enable(gl.DEPTH_TEST);
  gl.depthMask(true);
  gl.disable(gl.BLEND);
  gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);

  if (scene.beads && !(await drawBeads(gpu, await start("bead"), scene.beads, frame))) return false;
  if (scene.bed && view.eye[2] > 0) {
    const set = await start("bed");
    set({ transform: IDENTITY, offset: [0, 0, 0], colour: rgb(scene.bed.bed), tint: rgb(scene.bed.grid) });
    await drawMesh(gpu, scene.bed);
  }
  for (const { segments, colour, width, offset = [0, 0, 0], around } of scene.lines) {
    if (!segments.length) continue;
    (await start("line"))({ colour: rgb(colour), width, offset, around: around ?? [0, 0, 0], fences: around ? 1 : 0 });
    await gpu.bindSegments(segments);
    gl.drawArrays(gl.TRIANGLES, 0, segments.length);
  }
  for (const body of scene.bodies) {
    const { colour, transform = IDENTITY, offset = [0, 0, 0], overhang = 2, opacity = 1, cut, through } = body;
    const { clip, fence } = body;
    const set = await start(body.values ? "ramped" : fence ? "fenced" : "mesh");
    if (fence) {
      await gpu.bindSegments(fence.segments);
      set({
        bedEdges: fence.bedEdges,
        edges: fence.segments.length / 6,
        ceiling: fence.height,
        alarm: rgb(INK.outside),
      });
    }
    set({ clipNormal: clip?.normal ?? [0, 0, 0], clipLevel: clip ? dot(clip.normal, clip.point) : 0 });
    set({ transform, offset, colour: rgb(colour), tint: rgb(INK.overhang), overhang, opacity });
    set({ normal: cut?.normal ?? [0, 0, 0], level: cut ? dot(cut.normal, cut.point) : 0, beyond: rgb(INK.beyond) });
    set({ side: body.side === "above" ? 1 : body.side === "below" ? -1 : 0 });
    if (opacity < 1) gl.enable(gl.BLEND);
    else gl.disable(gl.BLEND);
    gl.blendFunc(gl.ONE, gl.ONE_MINUS_SRC_ALPHA);
    gl.depthMask(opacity === 1);
    if (through) gl.disable(gl.DEPTH_TEST);
    else gl.enable(gl.DEPTH_TEST);
    if (!(await drawMesh(gpu, body, frame.abandoned))) return false;
  }
  await gpu.settle();
  const beads = beadCount(scene.beads);
  if (frame.stride === 1 && beads > BEAD_BATCH) pace.beadsPerMs = beads / (performance.now() - began);
  return true;
}

async function drawMesh(
  gpu: Gpu,
  { mesh, values }: Pick<Body, "mesh" | "values">,
  abandoned = () => false,
): Promise<boolean> {
  const { gl } = gpu;
  await gpu.bindMesh(mesh, values);
  for (let at = 0; at < mesh.indices.length; at += 3 * MESH_BATCH) {
    if (at) await gpu.settle();
    if (abandoned()) return false;
    gl.drawElements(gl.TRIANGLES, Math.min(3 * MESH_BATCH, mesh.indices.length - at), gl.UNSIGNED_INT, 4 * at);
  }
  return true;
}

async function drawBeads(gpu: Gpu, set: SetUniforms, beads: Beads, frame: Frame) {
  const { gl } = gpu;
  const { layers, colouring, range, hidden } = beads;
  let unsettled = 0;
  const draw = async (moves: Float32Array, count: number, heights?: Float32Array) => {
    if (count < 2) return;
    if (heights) await gpu.bindSegments(heights, 1);
    set({ sloped: heights ? 1 : 0, heights: heights ? 1 : 0 });
    await gpu.bindSegments(moves);
    for (let first = 1; first < count; first += BEAD_BATCH) {
      set({ first });
      gl.drawElements(gl.TRIANGLES, Math.min(BEAD_BATCH, count - first) * BEAD_INDICES.length, gl.UNSIGNED_SHORT, 0);
    }
    unsettled += count;
    if (unsettled < PIECE_TIME * pace.beadsPerMs) return;
    unsettled = 0;
    await gpu.settle();
  };
  const palette = (colour: (role: number) => string) =>
    Array.from({ length: MOVE.roles }, (_, role) => rgb(colour(Math.min(role, RETRACTED)))).flat();

  set({
    hidden: hidden | (1 << SKIPPED),
    colours: palette((role) => ROLE_COLOURS[role]),
    measure: -1,
    summit: layers[0]?.z ?? 0,
  });
  // The layers at the top are what the user is looking at, so they are always drawn as they are.
  const exact = Math.min(frame.stride, 2);
  const byIndex: Layer[] = [];
  for (const layer of layers) byIndex[layer.index] = layer;
  const covered = new Set<Layer>();
  for (const [i, layer] of layers.entries()) {
    if (frame.abandoned()) return false;
    if (covered.has(layer)) continue;
    // In a draft, a layer stands in for those under it.
    let lowest = layer;
    for (let count = 1; i >= exact && count < frame.stride; count++) {
      lowest = layerUnder(byIndex, lowest) ?? lowest;
      covered.add(lowest);
    }
    set({ top: layer.z, lift: 0, thickness: layer.height, under: layer.z - layer.height - lowest.z + lowest.height });
    if (colouring !== "role") {
      const [{ offset, factor }, span] = [measureIn(layer, colouring), range[1] - range[0]];
      set({ measure: offset, scale: [factor / span, -range[0] / span] });
    }
    const moves = frame.hollow && i > 0 ? shellOf(layer) : layer.moves;
    await draw(moves, Math.min(i ? Infinity : beads.moves, moveCount(moves)), layer.heights);
  }
  if (beads.seams) {
    set({ hidden: 1 << TRAVEL, colours: palette(() => beads.seams!), measure: -1, thickness: SEAM_SIZE, under: 0 });
    for (const layer of layers) {
      const { seams, seamHeights } = survey(layer);
      set({ top: layer.z, lift: (SEAM_SIZE - layer.height) / 2 });
      await draw(seams, moveCount(seams), seamHeights);
    }
  }
  return true;
}

/** A small picture of a mesh. */
export function portrait(mesh: Triangles, pixels: number): Promise<ImageBitmap> {
  const camera = new OrbitCamera();
  camera.size = [pixels, pixels];
  camera.fit(spreadOver(mesh.positions));
  camera.zoom(0.94);
  const body: Body = { mesh, colour: INK.selected };
  return Gpu.use(async (gpu) => {
    const frame = { size: camera.size, stride: 1, abandoned: () => false };
    await render(gpu, { bodies: [body], lines: [], wanted: [] }, camera, frame);
    gpu.keep(body, []);
    return createImageBitmap(gpu.gl.canvas);
  });
}
