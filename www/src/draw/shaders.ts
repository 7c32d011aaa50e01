/**
 * The shaders. Beads and lines have no vertex buffers: each vertex reads its segment from a texture that holds the
 * slicer's own array as it came, so the main thread does no work for each move.
 */

import { MOVE, ROLES } from "isoslice";
import { maskOf, TRAVEL } from "../state/moves";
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
vec3 texel(int i) { return texelFetch(segments, ivec2(i % ${TEXTURE_WIDTH}, i / ${TEXTURE_WIDTH}), 0).xyz; }
vec3 lit(vec3 colour, vec3 normal, vec3 toEye) {
  float diffuse = 0.44 + 0.1 * normal.z + 0.4 * max(dot(normal, light), 0.0) + 0.22 * abs(dot(normal, toEye));
  return colour * diffuse + 0.14 * pow(max(dot(normal, normalize(light + toEye)), 0.0), 24.0);
}
`;

const PLACED = `
layout(location = 0) in vec3 position;
uniform mat3 transform;
uniform vec3 offset;
out vec3 place;
void main() {
  place = transform * position + offset;
  gl_Position = camera * vec4(place, 1.0);
}`;

const MESH = `
in vec3 place;
uniform vec3 colour, tint, normal, beyond;
uniform float overhang, opacity, level, side;
out vec4 result;
void main() {
  vec3 facing = normalize(cross(dFdx(place), dFdy(place))), toEye = normalize(eye - place);
  if (side * place.z < 0.0) discard;
  bool hangs = -facing.z > overhang && place.z > 0.1;
  float alpha = min(1.0, opacity + 0.3 * pow(1.0 - abs(dot(facing, toEye)), 3.0));
  result = vec4(lit(hangs ? tint : dot(place, normal) > level ? beyond : colour, facing, toEye), 1.0) * alpha;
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
uniform int first, hidden, measure;
uniform float top, summit, height, pixel;
uniform vec2 scale;
uniform vec3 colours[${MOVE.roles}], ramp[${RAMP.length}];
centroid out vec3 shade;
void main() {
  int move = first + gl_VertexID / ${BEAD_VERTICES}, corner = gl_VertexID % 4;
  vec3 b = texel(2 * move), rest = texel(2 * move + 1);
  float values[${MOVE.stride}] = float[](b.x, b.y, b.z, rest.x, rest.y, rest.z);
  int role = int(values[${MOVE.tag}]) % ${MOVE.roles};
  vec2 a = texel(2 * move - 2).xy;
  if ((hidden >> role & 1) == 1 || a == b.xy) { gl_Position = vec4(2.0, 2.0, 2.0, 1.0); return; }

  bool far = gl_VertexID % ${BEAD_VERTICES} > 3, travel = role >= ${TRAVEL};
  vec3 along = vec3(normalize(b.xy - a), 0.0), side = vec3(-along.y, along.x, 0.0), up = vec3(0.0, 0.0, 1.0);
  vec3 centre = vec3(far ? b.xy : a, travel ? top + 0.05 : top - 0.5 * height);
  float size = pixel * distance(eye, centre);
  // A little more than the true section, so that no crack shows between neighbours.
  vec2 radii = travel ? vec2(0.7 * size) : vec2(0.56 * values[${MOVE.width}], 0.62 * height);
  vec3 toEye = normalize(eye - vec3(0.5 * (a + b.xy), top));
  vec2 facing = vec2(dot(toEye, side), toEye.z), signs = step(0.0, facing) * 2.0 - 1.0;
  bool sideOn = abs(facing.x) * radii.y > abs(facing.y) * radii.x;
  vec2 spoke = corner == 0 ? (sideOn ? vec2(signs.x, 0.0) : vec2(0.0, signs.y))
    : (sideOn ? vec2(0.0, 1.0) : vec2(1.0, 0.0)) * (corner == 1 ? 1.0 : -1.0);
  vec3 normal = corner == 3 ? (far ? along : -along) : side * spoke.x + up * spoke.y;
  gl_Position = camera * vec4(centre + normal * vec3(radii.x, radii.x, radii.y), 1.0);

  // Beads thinner than a few pixels would shimmer, so they are lit more and more as the surface that they form.
  vec3 surface = (${UPRIGHT} >> role & 1) == 1 ? side * clamp(5.0 * facing.x, -1.0, 1.0) + 0.35 * up * signs.y : 0.25 * side * signs.x + up * signs.y;
  if (corner == 3) normal = 0.3 * normal + normalize(surface);
  normal = normalize(mix(normalize(surface), normal, clamp(0.13 * height / size - 0.05, 0.1, 0.72)));
  vec3 colour = colours[role];
  if (measure >= 0 && !travel) {
    float at = clamp(values[measure] * scale.x + scale.y, 0.0, 1.0) * ${RAMP.length - 1}.0;
    colour = mix(ramp[int(at)], ramp[int(ceil(at))], fract(at));
  }
  // Infill darkens with depth, as if shadowed: all of one colour, its cells could not be told apart.
  if (role == ${ROLES.indexOf("sparse_infill")} && top < summit) colour *= 0.62 + 0.26 * exp(0.4 * (top - summit));
  shade = travel ? colour : lit(colour, normal, toEye);
}`;

const LINE = `
uniform vec3 colour, offset;
uniform float pixel, width;
centroid out vec3 shade;
void main() {
  int segment = gl_VertexID / 6, corner = gl_VertexID % 6;
  vec3 a = texel(2 * segment), b = texel(2 * segment + 1);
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
  mesh: program(PLACED, MESH),
  bed: program(PLACED, BED),
  bead: program(BEAD, SHADED),
  line: program(LINE, SHADED),
};
