// JavaScript that was written for release 0.1.0 gets what it did. Results may have gained fields.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { after, test } from "node:test";

import { MOVE, ROLES, SlicerError, catalog, createSlicer } from "isoslice";

import { BRACKET, REPORT, about, assertHolds, example, meaning } from "./support.mjs";

const { resolve } = createRequire(import.meta.url);
const wasm = readFileSync(resolve("isoslice/isoslice.wasm"));
const slicer = await createSlicer({ workers: 2, wasm, workerUrl: resolve("isoslice/worker.js") });
after(() => slicer.dispose());

const { signal } = new AbortController();
const [model] = await slicer.load(new Blob([example("bracket.obj")]), { name: "bracket", signal });
const COARSE = { layer_height: 0.25, initial_layer_print_height: 0.25 };
const TRIANGLES = { positions: Float32Array, indices: Uint32Array };
const scaled = (factor) => [factor, 0, 0, 0, factor, 0, 0, 0, factor];

test("the package has its entry points and constants", () => {
  for (const path of ["isoslice/element", "isoslice/package.json"]) assert.ok(readFileSync(resolve(path)).length);
  assertHolds(MOVE, { x: 0, y: 1, width: 2, speed: 3, flow: 4, tag: 5, stride: Number, roles: Number });
  const roles = `outer_wall inner_wall overhang_wall sparse_infill solid_infill top_surface bridge gap_fill ironing
    skirt support support_interface travel retracted_travel`.split(/\s+/);
  assert.deepEqual(ROLES.slice(0, roles.length), roles);
  assertHolds(new SlicerError("fit", "no", { scale: 2 }), { name: "SlicerError", code: "fit", fix: { scale: 2 } });
});

test("the catalog's entries have their fields", () => {
  const texts = (...keys) => Object.fromEntries(keys.map((key) => [key, String]));
  const setting = (key) => catalog.settings.find((entry) => entry.key === key);
  const parameter = { path: Array, label: String, min: Number, max: Number, step: Number };
  assertHolds(catalog, {
    version: /^\d+\.\d+\.\d+/,
    printers: { 0: { ...texts("id", "name"), materials: Array, needs_vendor_gcode: Boolean } },
    materials: { 0: texts("id", "name") },
    gallery: { 0: { ...texts("id", "name", "about"), description: texts("solid"), settings: {} } },
  });
  assertHolds(catalog.gallery.find(({ id }) => id === "menger").parameters[0], parameter);
  const range = { default: Number, min: Number, max: Number };
  assertHolds(setting("layer_height"), { ...texts("group", "label", "unit", "help", "type"), ...range });
  assertHolds(setting("seam_position").choices[0], texts("value", "label"));
});

test("load takes each kind of source, and a model is drawn and released", async () => {
  const bytes = new Uint8Array(example("bracket.obj"));
  assertHolds(model, { name: "bracket", info: BRACKET });
  for (const source of [bytes, bytes.buffer, String(example("bracket.obj"))])
    assertHolds(await slicer.load(source), [{ name: "model", info: BRACKET }]);
  const [named] = await slicer.load({ solid: "mesh", file: "part" }, { files: { part: bytes } });
  assertHolds(await slicer.triangles(named, { signal }), { ...TRIANGLES, indices: { length: 60 } });
  slicer.release(named);
  await assert.rejects(slicer.slice(named), { code: "usage" });
});

test("slice gives G-code, a report and timings, and calls back on the way", async () => {
  const [stages, layers] = [new Set(), []];
  const result = await slicer.slice(
    example("bracket.obj"),
    { ...COARSE, material: "petg", nozzle_temperature: 235 },
    {
      name: "hinge",
      date: new Date("2001-09-09T12:00:00Z"),
      signal,
      onProgress: ({ stage, fraction }) => fraction >= 0 && fraction <= 1 && stages.add(stage),
      onLayer: (layer) => (layers[layer.index] = layer),
    },
  );
  const timings = { load: Number, cut: Number, paths: Number, finish: Number };
  assertHolds(result, { gcode: Blob, report: { ...REPORT, layers: 32 }, timings });
  assert.deepEqual(
    [...stages].filter((stage) => stage in timings),
    Object.keys(timings),
  );
  const text = await result.gcode.text();
  assertHolds(meaning(text), { layers: 32, nozzle: 235, size: [24, 12, 8], centre: [110, 110] });
  assert.match(text, /2001-09-09/);

  const own = { index: 5, count: 32, z: 1.5, height: 0.25, time: Number, joulesPerMm3: Number };
  assertHolds(layers[5], { ...own, moves: Float32Array, gcode: Blob });
  const [{ moves }, lines] = [layers[5], (await layers[5].gcode.text()).split("\n")];
  const all = Array.from({ length: moves.length / MOVE.stride }, (_, i) => moves.subarray(i * MOVE.stride));
  const wall = all.find((move) => ROLES[move[MOVE.tag] % MOVE.roles] === "outer_wall");
  const [, x, y] = /X(\S+) Y(\S+)/.exec(lines[Math.floor(wall[MOVE.tag] / MOVE.roles)]).map(Number);
  assertHolds(wall, {
    [MOVE.x]: about(x, 0.001),
    [MOVE.y]: about(y, 0.001),
    [MOVE.width]: about(0.45),
    [MOVE.flow]: about(0.45 * 0.25 * wall[MOVE.speed]),
  });
});

test("a plate is placed, arranged, turned and explained", async () => {
  const placed = { model, transform: [0, 1, 0, -1, 0, 0, 0, 0, 0.5], position: [60, 70] };
  const { gcode } = await slicer.slice([placed], COARSE);
  assertHolds(meaning(await gcode.text()), { layers: 16, size: [12, 24, 4], centre: [60, 70] });
  assert.equal((await slicer.slice(model, COARSE)).report.layers, 32);
  assertHolds(await slicer.arrange([placed, { model }], {}), [
    [60, 70],
    [Number, Number],
  ]);
  assertHolds(await slicer.orient({ model }, {}), Array(9).fill(Number));
  const rings = { section: [Float32Array], solid: Array, sparse: [Float32Array] };
  const steps = { ...rings, skeleton: Float32Array, traces: Float32Array };
  assertHolds(await slicer.explain([{ model }], COARSE, 5, { signal }), steps);
});

test("contours, moulds and exports are made", async () => {
  const contours = await slicer.contours({ model }, { field: "z - 1", step: 5, tolerance: 0.05, signal });
  const level = (level) => ({ level, closed: true, points: { 0: [Number, Number, about(level + 1)] } });
  assertHolds(contours, [level(0), level(5)]);
  assertHolds(JSON.parse(await (await slicer.exportContours(contours, "json")).text()).contours, [level(0), level(5)]);
  assert.match(await (await slicer.exportContours(contours, "obj")).text(), /^l /m);

  const sizes = { pitch: 8, diameter: 3, depth: 5, section: "teardrop", signal };
  const mould = await slicer.mould({ model }, sizes);
  assertHolds(mould, { parts: [{ name: "mould", stl: Blob }], channels: TRIANGLES, notices: Array });
  const halves = await slicer.mould({ model, transform: scaled(2) }, { ...sizes, parting: 8 });
  assertHolds(halves.parts, [{ name: "lower" }, { name: "upper" }]);

  assertHolds(await slicer.load(await slicer.exportModel({ model }, "stl")), [{ info: BRACKET }]);
  const svg = await slicer.exportModel({ model }, "svg", {}, { thickness: 2, signal });
  assert.equal((await svg.text()).match(/<g /g).length, 4);
  assert.ok((await slicer.exportModel({ model }, "ssl", COARSE)).size > 0);
});

test("settings, vendors' code, formulas and patterns are read", async () => {
  assertHolds(await slicer.resolveSettings({ material: "abs", wall_loops: 5 }), {
    filament_type: "ABS",
    wall_loops: 5,
  });
  assertHolds(await slicer.readSettings('{"printer": "prusa-mk4", "wipe": 1}'), { printer: "prusa-mk4", wipe: true });
  const vendor = { machine_start_gcode: /G29/, machine_end_gcode: /M104 S0/, vendor_printer_model: "Bambu Lab A1" };
  assertHolds(await slicer.readVendorGcode(example("vendor.gcode")), { ...vendor, vendor_filament_type: "PLA" });
  assert.equal(await slicer.checkFormula("sin(x) + y"), null);
  assertHolds(await slicer.checkFormula("x + nonsense(y)"), { message: String, start: Number, end: Number });
  assertHolds(await slicer.patternSample("gyroid"), { 0: Float32Array });
});

test("refusals and warnings have their codes and fixes", async () => {
  const refusal = (call) => call.then(assert.fail, (error) => error);
  const refused = async (call, code, fix = null) => {
    const error = await refusal(call);
    assertHolds(error, SlicerError);
    assertHolds(error, { code, message: String, fix });
  };
  await refused(slicer.load("Dear all"), "import");
  await refused(slicer.slice(model, { wall_lops: 2 }), "settings");
  await refused(slicer.slice([{ model, transform: scaled(0.001) }]), "solid");
  await refused(slicer.slice([{ model, transform: scaled(20) }]), "fit", { scale: Number });
  await refused(slicer.load({ solid: "menger", level: 1000 }), "limit");
  await refused(slicer.slice(model, { machine_end_gcode: "M104 S490" }), "unsafe");
  await refused(slicer.mould({ model }, { pitch: 3, diameter: 3, depth: 5 }), "mould");
  await refused(slicer.slice(42), "usage");
  assert.equal(await refusal(slicer.slice(model, {}, { signal: AbortSignal.abort("enough") })), "enough");

  const upsideDown = [1, 0, 0, 0, -1, 0, 0, 0, -1];
  const { report } = await slicer.slice([{ model, transform: upsideDown }], COARSE);
  const overhang = report.notices.find(({ code }) => code === "overhang");
  assertHolds(overhang, { layer: 20, fix: { setting: { key: "enable_support", value: "true" } } });
  assert.ok(report.warnings.includes(overhang.message));
});
