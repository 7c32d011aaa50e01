// What the checks of the released formats and calls share.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";

/** @param {string} name */
export const example = (name) => readFileSync(new URL(`examples/${name}`, import.meta.url));

/** @param {string} name */
export const json = (name) => JSON.parse(String(example(name)));

/** A measure that may drift by a few percent as paths improve. */
class About {
  constructor(value, tolerance) {
    Object.assign(this, { value, tolerance });
  }
}

export const about = (value, tolerance = 0.05 * Math.abs(value)) => new About(value, tolerance);

/**
 * Asserts that `actual` has all that `pinned` has. An object may have gained keys. A class, or `Number` or `String`,
 * stands for any value of that type, and a regular expression for any text that it matches.
 */
export function assertHolds(actual, pinned, path = "result") {
  if (pinned instanceof About) {
    assert.ok(Math.abs(actual - pinned.value) <= pinned.tolerance, `${path} is ${actual}, not about ${pinned.value}`);
  } else if (pinned instanceof RegExp) {
    assert.match(actual, pinned, `${path} does not match ${pinned}`);
  } else if (typeof pinned === "function") {
    assert.ok(Object(actual) instanceof pinned, `${path} is not a ${pinned.name}`);
  } else if (typeof pinned === "object" && pinned !== null) {
    assert.ok(typeof actual === "object" && actual !== null, `${path} is missing`);
    if (Array.isArray(pinned)) assert.equal(actual.length, pinned.length, `${path} has ${actual.length} items`);
    for (const [key, value] of Object.entries(pinned)) assertHolds(actual[key], value, `${path}.${key}`);
  } else {
    assert.ok(actual === pinned, `${path} is ${JSON.stringify(actual)}, not ${JSON.stringify(pinned)}`);
  }
}

/** The report of any print, on the command line and in JavaScript. */
export const REPORT = {
  layers: Number,
  time_s: Number,
  filament_mm: Number,
  filament_g: Number,
  filament_cost: Number,
  time_by_role: { outer_wall: Number, travel: Number },
  warnings: Array,
  notices: Array,
  islands: Number,
  skeleton_fallbacks: Number,
  thickened_mm3: Number,
  dropped_mm3: Number,
  dust_mm3: Number,
};

/** The measurements of `bracket.obj`. */
export const BRACKET = {
  min: [0, 0, 0],
  max: [24, 12, 8],
  size: [24, 12, 8],
  volume: about(1104, 0.01),
  triangles: 20,
  warnings: [],
  notices: [],
};

/**
 * What a printer would make of some G-code: its layers, the temperatures that it waits for, and the size and centre
 * of its outer walls in whole millimetres.
 * @param {string} gcode
 */
export function meaning(gcode) {
  const waited = (command) => Number([...gcode.matchAll(new RegExp(`^${command} S(\\d+)`, "gm"))].at(-1)?.[1]);
  const [xs, ys] = [[], []];
  let [outer, height] = [false, 0];
  for (const line of gcode.split("\n")) {
    if (line.startsWith(";Z:")) height = Number(line.slice(3));
    if (line.startsWith(";TYPE:")) outer = line === ";TYPE:External perimeter";
    if (!outer || !/^G1 .*[XY].* E[\d.]/.test(line)) continue;
    xs.push(...(/ X(\S+)/.exec(line)?.slice(1) ?? []).map(Number));
    ys.push(...(/ Y(\S+)/.exec(line)?.slice(1) ?? []).map(Number));
  }
  const spans = [xs, ys].map((values) => [Math.min(...values), Math.max(...values)]);
  return {
    layers: gcode.match(/^;LAYER_CHANGE/gm)?.length,
    nozzle: waited("M109"),
    bed: waited("M190"),
    // A wall's centre line is half a bead inside the model.
    size: [...spans.map(([low, high]) => high - low + 0.45), height].map(Math.round),
    centre: spans.map(([low, high]) => Math.round((low + high) / 2)),
  };
}
