// The wasm build gives the native build's bytes, with any number of workers, whatever it has sliced before.

import assert from "node:assert/strict";
import { after, test } from "node:test";

import { catalog, createSlicer } from "isoslice";

import { ball, gear } from "../../benches/models.mjs";
import { bytesOf, cli } from "./support.mjs";

const slicers = await Promise.all([1, 2, 5].map((workers) => createSlicer({ workers })));
after(() => slicers.forEach((slicer) => slicer.dispose()));

async function check(model, settings, pool = slicers) {
  const files = { model, "settings.json": JSON.stringify(settings) };
  const args = ["slice", "model", "-o", "out", "--settings", "settings.json", "--report", "report"];
  const [gcode, report] = cli(files, args, ["out", "report"]);
  for (const slicer of pool) {
    const result = await slicer.slice(model, settings);
    assert.ok(gcode.equals(await bytesOf(result.gcode)), `the G-code differs with ${JSON.stringify(settings)}`);
    assert.deepEqual(result.report, JSON.parse(report));
  }
}

const choices = (key) => catalog.settings.find((setting) => setting.key === key).choices.map(({ value }) => value);
const [round, toothed] = [ball(3000, 8), gear(12, 4, 16)];

test("a ball and a gear, with 1, 2 and 5 workers", async () => {
  await check(round, {});
  await check(toothed, {});
});

test("every infill pattern", async () => {
  for (const sparse_infill_pattern of choices("sparse_infill_pattern").filter((name) => name !== "formula")) {
    await check(round, { sparse_infill_pattern }, [slicers[1]]);
  }
});

test("every kind of support, seam and wall", async () => {
  for (const support_type of choices("support_type")) await check(round, { enable_support: true, support_type });
  for (const seam_position of choices("seam_position")) await check(toothed, { seam_position }, [slicers[1]]);
  for (const wall_generator of choices("wall_generator")) await check(toothed, { wall_generator }, [slicers[1]]);
});

test("every printer", async () => {
  for (const { id } of catalog.printers.filter((printer) => !printer.needs_vendor_gcode)) {
    await check(toothed, { printer: id }, [slicers[1]]);
  }
});

test("the features that span layers", async () => {
  await check(round, { raft_layers: 2, adaptive_layer_height: true, ironing_type: "top", brim_width: 2 });
  await check(toothed, { spiral_mode: true, enable_arc_fitting: true });
});

test("solids with no mesh", async () => {
  await check(JSON.stringify({ solid: "menger", level: 2, size: 13.5 }), {});
  await check(JSON.stringify({ solid: "julia", c: [-0.2, 0.8, 0, 0], iterations: 6, size: 16 }), {});
  const bounds = [-6, 6].map((side) => [side, side, side]);
  await check(JSON.stringify({ solid: "formula", expression: "x^2 + y^2 + z^2 - 30 + 4*sin(x)*cos(y)", bounds }), {});
});

test("kept results are used only where they still hold", async () => {
  const settings = {};
  const changes = {
    nozzle_temperature: 205,
    sparse_infill_density: 35,
    wall_loops: 3,
    resolution: 0.05,
    layer_height: 0.15,
  };
  for (const [key, value] of Object.entries(changes)) await check(round, Object.assign(settings, { [key]: value }));
});

test("a date comes from the caller", async () => {
  const [gcode] = cli({ model: toothed }, ["slice", "model", "-o", "out"], ["out"], {
    SOURCE_DATE_EPOCH: "1700000000",
  });
  const result = await slicers[0].slice(toothed, {}, { date: new Date(1_700_000_000_000) });
  assert.ok(gcode.equals(await bytesOf(result.gcode)));
  assert.match(gcode.toString(), /2023-11-14/);
});
