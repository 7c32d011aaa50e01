// The two-part mould, as a program uses it.

import assert from "node:assert/strict";
import { after, test } from "node:test";

import { createSlicer } from "isoslice";

import { turned } from "../../benches/models.mjs";
import { bytesOf, cli } from "./support.mjs";

const slicer = await createSlicer({ workers: 1 });
after(() => slicer.dispose());

test("the halves of a mould are the command line's, and come with what is needed to show and print them", async () => {
  const file = turned(2, 12, (share, angle) => [8 * Math.cos(angle), 8 * Math.sin(angle), 3 * share]);
  const [model] = await slicer.load(file);
  const { halves, undercuts, fittings, settings } = await slicer.mouldHalves(
    { model },
    { pitch: 7, diameter: 3, depth: 4 },
  );
  const flags = ["--pitch", "7", "--diameter", "3", "--depth", "4", "-o", "out.stl"];
  const written = cli({ model: file }, ["mould", "model", ...flags], ["out-lower.stl", "out-upper.stl"]);
  for (const [i, { stl, cavity, distances, faceUp }] of halves.entries()) {
    assert.ok(written[i].equals(await bytesOf(stl)));
    assert.equal(3 * distances.length, cavity.positions.length);
    assert.equal(faceUp[8], [1, -1][i]);
  }
  assert.deepEqual([undercuts.indices.length, fittings.portThread, settings.enable_support], [0, "M5", false]);
  await assert.rejects(slicer.mouldHalves({ model }, { pitch: 2, diameter: 3, depth: 4 }), { code: "mould" });
});
