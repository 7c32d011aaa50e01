/**
 * The shaders. Beads and lines have no vertex buffers: each vertex reads its segment from a texture that holds the
 * slicer's own array as it came, so the main thread does no work for each move.
 */

import { MOVE, ROLES } from "isoslice";
import { maskOf, THICKNESS, TRAVEL } from "../state/moves";
import { RAMP } from "./palette";

/** In texels of three floats. It is the least that WebGL2 guarantees. */
export const TEXTURE_WIDTH = 2048;

/**
 * A bead is a rod of diamond section with a point at each end. Only the two faces towards the eye are drawn, so it
 * has 8 vertices: at each end, the ridge between those faces, their two outer edges, and the point.
 */
export const BEAD_VERTICES = 8;
export const BEAD_INDICES = [0, 1, 4, 4, 1, 5, 0, 4, 2, 2, 4, 6, 3, 1, 0, 3, 0, 2, 7, 4, 5, 7, 6, 4];

/** The roles whose beads stack into upright sheets. The others lie side by side in level ones. */
const UPRIGHT = maskOf("outer_wall", "inner_wall", "overhang_wall", "sparse_infill", "support");

const COMMON = `#version 300 es
precision highp float;
precision highp int;
uniform mat4 camera;
uniform vec3 eye, light;
uniform highp sampler2D segments;
uniform vec3 ramp[${RAMP.length}];
ivec2 slot(int i) { return ivec2(i % ${TEXTURE_WIDTH}, i / ${TEXTURE_WIDTH}); }
vec3 texel(int i) { return texelFetch(segments, slot(i), 0).xyz; }
vec3 onRamp(float share) {
  float at = clamp(share, 0.0, 1.0) * ${RAMP.length - 1}.0;
  return mix(ramp[int(at)], ramp[int(ceil(at))], fract(at));
}
vec3 lit(vec3 colour, vec3 normal, vec3 toEye) {
  float diffuse = 0.44 + 0.1 * normal.z + 0.4 * max(dot(normal, light), 0.0) + 0.22 * abs(dot(normal, toEye));
  return colour * diffuse + 0.14 * pow(max(dot(normal, normalize(light + toEye)), 0.0), 24.0);
}
`;

const PLACED = `
layout(location = 0) in vec3 position;
layout(location = 1) in float value;
uniform mat3 transform;
uniform vec3 offset;
out vec3 place;
out float share;
void main() {
  share = value;
  place = transform * position + offset;
  gl_Position = camera * vec4(place, 1.0);
}`;

/** For the fence, `segments` holds the edges of the bed, and then those of the area to keep clear. */
const mesh = (extras: { ramp?: boolean; fence?: boolean }) => `
in vec3 place;
in float share;
uniform vec3 colour, tint, normal, beyond, clipNormal, alarm;
uniform float overhang, opacity, level, clipLevel, side, ceiling;
uniform int bedEdges, edges;
out vec4 result;
bool within(vec2 p, int first, int end) {
  bool inside = false;
  for (int i = first; i < end; i++) {
    vec2 a = texel(2 * i).xy, b = texel(2 * i + 1).xy;
    if (a.y > p.y != b.y > p.y && p.x < a.x + (p.y - a.y) * (b.x - a.x) / (b.y - a.y)) inside = !inside;
  }
  return inside;
}
void main() {
  vec3 facing = normalize(cross(dFdx(place), dFdy(place))), toEye = normalize(eye - place);
  if (side * place.z < 0.0 || dot(place, clipNormal) > clipLevel) discard;
  bool hangs = -facing.z > overhang && place.z > 0.1;
  vec3 paint = hangs ? tint : dot(place, normal) > level ? beyond : ${extras.ramp ? "onRamp(share)" : "colour"};
  ${extras.fence ? FENCE : ""}
  float alpha = min(1.0, opacity + 0.3 * pow(1.0 - abs(dot(facing, toEye)), 3.0));
  result = vec4(lit(paint, facing, toEye), 1.0) * alpha;
}`;

/** A point just under the surface is tested, so a face may lie on a limit. Stripes tell it from an overhang. */
const FENCE = `
  vec3 under = place - 0.01 * facing;
  if (under.z > ceiling || !within(under.xy, 0, bedEdges) || within(under.xy, bedEdges, edges)) {
    paint = alarm * (fract((gl_FragCoord.x + gl_FragCoord.y) / 16.0) < 0.5 ? 1.0 : 0.8);
  }`;

const BED = `
in vec3 place;
uniform vec3 colour, tint;
out vec4 result;
float rule(float pitch) {
  vec2 pixel = fwidth(place.xy), gap = abs(fract(place.xy / pitch + 0.5) - 0.5) * pitch / pixel;
  return (1.0 - min(1.0, min(gap.x, gap.y))) * min(1.0, pitch / (8.0 * max(pixel.x, pixel.y)));
}
void main() { result = vec4(mix(colour, tint, max(0.55 * rule(10.0), rule(50.0))), 1.0); }`;

const BEAD = `
// Where a layer is not flat, each move has a height, and each bead a thickness, of its own.
uniform highp sampler2D heights;
uniform int first, hidden, measure, sloped;
// A bead reaches lower by "under" where it stands in for other layers, and is drawn higher by "lift".
uniform float top, summit, thickness, under, lift, pixel;
uniform vec2 scale;
uniform vec3 colours[${MOVE.roles}];
centroid out vec3 shade;
float topOf(int move) { return lift + (sloped == 1 ? texelFetch(heights, slot(move / 3), 0)[move % 3] : top); }
void main() {
  int move = first + gl_VertexID / ${BEAD_VERTICES}, corner = gl_VertexID % 4;
  vec3 b = texel(2 * move), rest = texel(2 * move + 1);
  float values[${MOVE.stride}] = float[](b.x, b.y, b.z, rest.x, rest.y, rest.z);
  int role = int(values[${MOVE.tag}]) % ${MOVE.roles};
  vec2 a = texel(2 * move - 2).xy;
  if ((hidden >> role & 1) == 1 || a == b.xy) { gl_Position = vec4(2.0, 2.0, 2.0, 1.0); return; }

  bool far = gl_VertexID % ${BEAD_VERTICES} > 3, travel = role >= ${TRAVEL};
  float section = values[${MOVE.flow}] / max(values[${MOVE.speed}], 1e-6);
  values[${THICKNESS}] = sloped == 1 && section > 0.0 ? section / values[${MOVE.width}] : thickness;
  float height = values[${THICKNESS}] + under, start = topOf(move - 1), end = topOf(move), z = far ? end : start;
  vec3 along = normalize(vec3(b.xy - a, end - start)), side = normalize(vec3(-along.y, along.x, 0.0)), up = cross(along, side);
  vec3 centre = vec3(far ? b.xy : a, travel ? z + 0.05 : z - 0.5 * height);
  float size = pixel * distance(eye, centre);
  // A little more than the true section, so that no crack shows between neighbours.
  vec2 radii = travel ? vec2(0.7 * size) : vec2(0.56 * values[${MOVE.width}], 0.62 * height);
  vec3 toEye = normalize(eye - vec3(0.5 * (a + b.xy), 0.5 * (start + end)));
  vec2 facing = vec2(dot(toEye, side), dot(toEye, up)), signs = step(0.0, facing) * 2.0 - 1.0;
  bool sideOn = abs(facing.x) * radii.y > abs(facing.y) * radii.x;
  vec2 spoke = corner == 0 ? (sideOn ? vec2(signs.x, 0.0) : vec2(0.0, signs.y))
    : (sideOn ? vec2(0.0, 1.0) : vec2(1.0, 0.0)) * (corner == 1 ? 1.0 : -1.0);
  vec3 normal = corner == 3 ? (far ? along : -along) : side * spoke.x + up * spoke.y;
  gl_Position = camera * vec4(centre + normal * (corner != 3 && spoke.x == 0.0 ? radii.y : radii.x), 1.0);

  // Beads thinner than a few pixels would shimmer, so they are lit more and more as the surface that they form.
  vec3 surface = (${UPRIGHT} >> role & 1) == 1 ? side * clamp(5.0 * facing.x, -1.0, 1.0) + 0.35 * up * signs.y : 0.25 * side * signs.x + up * signs.y;
  if (corner == 3) normal = 0.3 * normal + normalize(surface);
  normal = normalize(mix(normalize(surface), normal, clamp(0.13 * height / size - 0.05, 0.1, 0.72)));
  vec3 colour = colours[role];
  if (measure >= 0 && !travel) colour = onRamp(values[measure] * scale.x + scale.y);
  // Infill darkens with depth, as if shadowed: all of one colour, its cells could not be told apart.
  if (role == ${ROLES.indexOf("sparse_infill")} && top < summit) colour *= 0.62 + 0.26 * exp(0.4 * (top - summit));
  shade = travel ? colour : lit(colour, normal, toEye);
}`;

const LINE = `
uniform vec3 colour, offset, around;
uniform float pixel, width, fences;
centroid out vec3 shade;
void main() {
  int segment = gl_VertexID / 6, corner = gl_VertexID % 6;
  vec3 a = texel(2 * segment), b = texel(2 * segment + 1);
  if (fences > 0.0 && a.xy == b.xy && dot(a.xy - around.xy, eye.xy - around.xy) > 0.0) { gl_Position = vec4(2.0, 2.0, 2.0, 1.0); return; }
  vec3 place = offset + (corner == 0 || corner == 1 || corner == 3 ? a : b), toEye = eye - place;
  float reach = width * pixel * length(toEye);
  vec3 aside = normalize(cross(b - a, toEye)) * (corner == 1 || corner == 3 || corner == 4 ? 0.5 : -0.5);
  // Drawn a little nearer than it is, so that the surface it lies on does not hide it.
  gl_Position = camera * vec4(place + reach * (aside + 2.0 * normalize(toEye)), 1.0);
  shade = colour;
}`;

const SHADED = `
centroid in vec3 shade;
out vec4 result;
void main() { result = vec4(shade, 1.0); }`;

const program = (...sources: string[]) => sources.map((source) => COMMON + source);

export const PROGRAMS = {
  mesh: program(PLACED, mesh({})),
  ramped: program(PLACED, mesh({ ramp: true })),
  fenced: program(PLACED, mesh({ fence: true })),
  bed: program(PLACED, BED),
  bead: program(BEAD, SHADED),
  line: program(LINE, SHADED),
};
