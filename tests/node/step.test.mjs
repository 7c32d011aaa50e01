// STEP files, in the package and on the command line.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";

import { createSlicer } from "isoslice";

import { gear } from "../../benches/models.mjs";
import { BLOCK_AND_PIN, block, cylinder, stepFile } from "./step-fixture.mjs";
import { cli } from "./support.mjs";

const slicer = await createSlicer({ workers: 1 });
after(() => slicer.dispose());
const refused = (promise, message, code = "import") => assert.rejects(promise, { name: "SlicerError", code, message });
const sizeOf = ([{ info }]) => info.size.map((length) => Number(length.toFixed(1)));
const BRICK = stepFile({ Brick: block([0, 0, 0], [20, 12, 3]) });
const READER = { script: "pkg/dist/occt-import-js.js", wasm: "pkg/dist/occt-import-js.wasm" };

/** A slicer that lasts as long as the test. */
async function own(t, options) {
  const slicer = await createSlicer({ workers: 1, ...options });
  t.after(() => slicer.dispose());
  return slicer;
}

test("a STEP file is told by its content, and its solids keep their places and their curves", async () => {
  const [model, ...others] = await slicer.load(new Blob([BLOCK_AND_PIN]), { name: "part.stl" });
  assert.deepEqual([model.name, sizeOf([model]), model.info.warnings, others], ["part.stl", [32, 12, 6], [], []]);
  // The pin's facets may lie 0.01 mm within its side.
  const lost = 20 * 12 * 3 + Math.PI * 5 ** 2 * 6 - model.info.volume;
  assert.ok(lost > 0 && lost < 0.01 * 2 * Math.PI * 5 * 6, `${lost} mm³`);
  assert.equal((await slicer.slice(new TextEncoder().encode(BLOCK_AND_PIN))).report.layers, 30);
});

test("each solid opens as an object of its own name", async () => {
  const [{ plates }] = await slicer.open(BLOCK_AND_PIN);
  const objects = plates[0].objects.map(({ name, model }) => [name ?? model.name, sizeOf([model])]);
  assert.deepEqual(objects, [
    ["Block", [20, 12, 3]],
    ['Pin <"A" & B>', [10, 10, 6]],
  ]);
});

test("inches become millimetres, and a byte-order mark or a comment may come first", async () => {
  const inches = stepFile({ Puck: cylinder([0, 0], 1, 0.5) }, { inches: true });
  assert.deepEqual(sizeOf(await slicer.load(`\uFEFF/* a puck */\r\n${inches}`)), [50.8, 50.8, 12.7]);
});

test("a description may name a STEP file as its mesh", async () => {
  const files = { brick: new Blob([BRICK]) };
  assert.deepEqual(sizeOf(await slicer.load({ solid: "mesh", file: "brick", scale: 2 }, { files })), [40, 24, 6]);
});

test("a damaged file is refused, unless the damage spares its shape", async () => {
  await refused(slicer.load(BRICK.slice(0, 2000)), /truncated/);
  await refused(slicer.load(BRICK.replace("DATA;", "Dear all")), /STEP file is damaged/);
  await refused(slicer.load(BRICK.replace(/.*ADVANCED_FACE.*/, "")), /damaged: some of its faces/);
  await refused(slicer.load(stepFile({})), /no solid/);
  const scribbled = BLOCK_AND_PIN.replace("DATA;", "DATA;\n#9000=COLOUR_RGB('',#9001,0.,0.);");
  assert.deepEqual(sizeOf(await slicer.load(scribbled)), [32, 12, 6]);
});

test("the reader is asked for once, by the first STEP file, and again if it could not be had", async (t) => {
  let asked = 0;
  const lazy = await own(t, { stepReader: () => (asked++ ? READER : { ...READER, wasm: "missing.wasm" }) });
  const stl = gear(10, 2, 12);
  stl.set(new TextEncoder().encode("ISO-10303-21; made from"));
  await lazy.load(stl);
  assert.equal(asked, 0);
  await refused(lazy.load(BRICK), /reader cannot be loaded: .*missing\.wasm.* Export it/);
  await lazy.load(BRICK);
  assert.deepEqual([sizeOf(await lazy.load(BRICK)), asked], [[20, 12, 3], 2]);
});

test("a reader that never ends holds up neither the caller nor, once cancelled, the next call", async (t) => {
  const script = new Blob(["var occtimportjs = async () => ({ ReadStepFile() { for (;;); } });"]);
  const stuck = await own(t, { stepReader: () => ({ ...READER, script }) });
  const [model] = await stuck.load(gear(10, 2, 12));
  await assert.rejects(stuck.load(BRICK, { signal: AbortSignal.timeout(1000) }), { name: "TimeoutError" });
  assert.equal((await stuck.slice(model)).report.layers, 10);
  setTimeout(() => stuck.dispose(), 200);
  await refused(stuck.load(BRICK), /disposed/, "usage");
});

test("the reader ships as it is published, with its licences, and in none of our files", () => {
  for (const name of ["occt-import-js.js", "occt-import-js.wasm", "license.occt-import-js.txt", "license.occt.txt"]) {
    const published = readFileSync(`node_modules/occt-import-js/dist/${name}`);
    for (const folder of ["pkg", "www"]) assert.ok(readFileSync(`${folder}/dist/${name}`).equals(published), name);
  }
  const mark = "var occtimportjs";
  assert.ok(readFileSync(READER.script).includes(mark));
  for (const file of ["pkg/dist/index.js", "pkg/dist/worker.js", "www/dist/isoslice.html", "www/dist/embed.js"])
    assert.ok(!readFileSync(file).includes(mark), file);
});

test("the command line says how to convert", () => {
  const slice = () => cli({ "brick.step": BRICK }, ["slice", "brick.step", "-o", "out.gcode"], []);
  assert.throws(slice, /brick\.step: the file is a STEP file.*Export it from your CAD program as 3MF or STL/);
});
