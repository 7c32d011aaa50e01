import assert from "node:assert/strict";
import { copyFileSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";

import { createSlicer } from "isoslice";

const BALL = new TextEncoder().encode(
  '{"solid": "formula", "expression": "x^2 + y^2 + z^2 < 9", "bounds": [[-4, -4, -2], [4, 4, 4]]}',
);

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
  const [model] = await whole.load(BALL);
  const stl = await whole.exportModel({ model }, "stl");

  for (const settings of [{}, { printer: "prusa-mk4", sparse_infill_pattern: "gyroid", brim_width: 3 }]) {
    assert.equal(await text(parted, stl, settings), await text(whole, stl, settings));
  }
  await assert.rejects(parted.slice(BALL), /fetched when it is first used.*Go online/);

  copy("isoslice-rest.wasm");
  const curved = { layer_surface: "cone", layer_cone_angle: 10 };
  assert.equal(await text(parted, BALL, curved), await text(whole, BALL, curved));
});
