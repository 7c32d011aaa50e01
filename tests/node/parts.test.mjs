import assert from "node:assert/strict";
import { copyFileSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";

import { createSlicer } from "isoslice";

const SPONGE = new TextEncoder().encode('{"solid": "menger", "level": 1, "size": 9}');

test("the first part of the core slices an STL file alone, and with the rest gives the whole core's bytes", async (t) => {
  const folder = mkdtempSync(join(tmpdir(), "isoslice-parts-"));
  const copy = (name) => copyFileSync(`www/dist/${name}`, join(folder, name));
  copy("isoslice.wasm");
  const [whole, parted] = await Promise.all(
    [{}, { wasm: join(folder, "isoslice.wasm") }].map((options) => createSlicer({ workers: 2, ...options })),
  );
  t.after(() => {
    [whole, parted].forEach((slicer) => slicer.dispose());
    rmSync(folder, { recursive: true });
  });
  const text = async (slicer, file, settings) => (await slicer.slice(file, settings)).gcode.text();
  const [model] = await whole.load(SPONGE);
  const stl = await whole.exportModel({ model }, "stl");

  for (const settings of [{}, { printer: "prusa-mk4", sparse_infill_pattern: "gyroid", brim_width: 3 }]) {
    assert.equal(await text(parted, stl, settings), await text(whole, stl, settings));
  }
  await assert.rejects(parted.slice(SPONGE), /fetched when it is first used.*Go online/);

  copy("isoslice-rest.wasm");
  const curved = { layer_surface: "cone", layer_cone_angle: 10 };
  assert.equal(await text(parted, SPONGE, curved), await text(whole, SPONGE, curved));
});

test("a slicer that warms up gives the same bytes, whether or not it has had time to", async (t) => {
  const texts = [];
  for (const [warmUp, idle] of [
    [false, 0],
    [true, 150],
    [true, 1500],
  ]) {
    const slicer = await createSlicer({ workers: 1, warmUp });
    t.after(() => slicer.dispose());
    await new Promise((resolve) => setTimeout(resolve, idle));
    texts.push(await (await slicer.slice(SPONGE)).gcode.text());
  }
  assert.equal(new Set(texts).size, 1);
});
