// The JavaScript API, as a program uses it.

import assert from "node:assert/strict";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";

import { MOVE, ROLES, SlicerError, catalog, createSlicer } from "isoslice";

import { ball, gear } from "../../benches/models.mjs";
import { bytesOf, cli } from "./support.mjs";

const slicer = await createSlicer({ workers: 2 });
after(() => slicer.dispose());
const [round, toothed] = [ball(3000, 10), gear(12, 4, 16)];
const refused = (promise, code, message) => assert.rejects(promise, { name: "SlicerError", code, message });

test("another slicer's profile is read, with an account of it", async () => {
  const filament = (name, degrees) => `[filament:${name}]\ntemperature = ${degrees}\nbed_temperature = 50\nodd = 1\n`;
  const bundle = filament("A", 200) + filament("B", 205);
  const { settings, ...account } = await slicer.readProfile(bundle, { presets: ["B"] });
  assert.equal(settings.nozzle_temperature, 205);
  const names = { printer: null, filament: "B", print: null };
  assert.deepEqual(account, { taken: ['the filament "B"'], unused: ["odd"], lacking: ["a printer"], names });
  await refused(slicer.readProfile(bundle), "settings", /choose one of "A", "B"/);
  assert.equal(await slicer.readProfile('{"layer_height": 0.1}'), null);
});

test("every layer arrives once, and its moves point at its own G-code", async () => {
  const [layers, progress] = [[], []];
  const { gcode, report } = await slicer.slice(
    toothed,
    {},
    { onLayer: (layer) => layers.push(layer), onProgress: (p) => progress.push(p.fraction) },
  );
  assert.deepEqual(
    layers.map(({ index }) => index).sort((a, b) => a - b),
    [...Array(report.layers).keys()],
  );
  assert.deepEqual(
    progress,
    progress.toSorted((a, b) => a - b),
  );
  assert.equal(progress.at(-1), 1);

  const { moves, z, count, gcode: own } = layers.find(({ index }) => index === 9);
  assert.deepEqual([z, count], [2, 20]);
  assert.ok((await gcode.text()).includes(await own.text()));
  const lines = (await own.text()).split("\n");
  const roles = new Set();
  for (let at = 0; at < moves.length; at += MOVE.stride) {
    const tag = moves[at + MOVE.tag];
    roles.add(ROLES[tag % MOVE.roles]);
    const x = /X(\S+)/.exec(lines[Math.floor(tag / MOVE.roles)])?.[1];
    assert.ok(x === undefined || Math.abs(x - moves[at + MOVE.x]) < 0.001);
  }
  assert.ok(["outer_wall", "inner_wall", "sparse_infill"].every((role) => roles.has(role)));
});

test("a bad file or setting is refused by name, and the next job still slices", async () => {
  await refused(slicer.slice(new Uint8Array()), "import", /empty/);
  await refused(slicer.slice(round.slice(0, 5000)), "import", /cut short|truncated|incomplete/);
  await refused(slicer.slice("Dear all"), "import", /model/);
  await refused(slicer.slice(round, { wall_lops: 2 }), "settings", /wall_lops/);
  await refused(slicer.slice(round, { layer_height: NaN }), "settings", /layer_height/);
  await refused(slicer.slice(42), "usage", /expected/);
  await refused(slicer.slice([]), "usage", /no model/);
  await refused(createSlicer({ workers: 0 }), "usage", /workers/);
  assert.equal((await slicer.slice(toothed, { layer_height: undefined })).report.layers, 20);
});

test("a model that is too big comes with the scale that fits it", async () => {
  const [model] = await slicer.load(gear(200, 1, 8));
  const error = await slicer.slice(model).catch((error) => error);
  assert.ok(error instanceof SlicerError && error.code === "fit");
  const s = error.fix.scale;
  assert.equal((await slicer.slice([{ model, transform: [s, 0, 0, 0, s, 0, 0, 0, 0.2] }])).report.layers, 1);
  slicer.release(model);
  await refused(slicer.slice(model), "usage", /released/);
});

test("the caller's bytes are left alone, and read as they were at the call", async () => {
  const bytes = toothed.slice();
  const result = slicer.slice(bytes);
  assert.deepEqual(bytes, toothed);
  bytes.fill(0);
  assert.equal((await result).report.layers, 20);
});

test("after an abort there are no callbacks, and overlapping jobs each get their own result", async () => {
  const controller = new AbortController();
  let late = 0;
  const onLayer = () => (controller.signal.aborted ? late++ : controller.abort());
  const aborted = slicer.slice(round, { sparse_infill_density: 31 }, { signal: controller.signal, onLayer });
  const others = Promise.all([0.1, 0.2].map((layer_height) => slicer.slice(toothed, { layer_height })));
  await assert.rejects(aborted, { name: "AbortError" });
  assert.deepEqual(
    (await others).map(({ report }) => report.layers),
    [39, 20],
  );
  assert.equal(late, 0);
  await assert.rejects(slicer.slice(round, {}, { signal: AbortSignal.abort() }), { name: "AbortError" });
});

test("a callback that throws fails its own job only", async () => {
  await assert.rejects(slicer.slice(toothed, {}, { onLayer: () => assert.fail("mine") }), /mine/);
  assert.equal((await slicer.slice(toothed)).report.layers, 20);
});

test("a worker that dies, traps or hangs is replaced, and its models come back", async () => {
  const folder = mkdtempSync(join(tmpdir(), "isoslice-"));
  const workerUrl = join(folder, "worker.js");
  const faults = `{
    const answer = self.onmessage;
    self.onmessage = (event) => {
      const fault = event.data.method === "begin" && event.data.args[1].skirt_loops;
      if (fault === 7) process.exit(1);
      else if (fault === 8) self.postMessage({ failure: { code: "crashed", message: "RuntimeError", fix: null } });
      else if (fault !== 9) answer(event);
    };
  }`;
  writeFileSync(workerUrl, readFileSync("pkg/dist/worker.js") + faults);
  const faulty = await createSlicer({ workers: 2, workerUrl });
  rmSync(folder, { recursive: true });
  const [model] = await faulty.load(toothed);
  const good = await (await faulty.slice(model)).gcode.text();
  for (const skirt_loops of [7, 8, 9]) {
    const signal = skirt_loops === 9 ? AbortSignal.timeout(200) : undefined;
    await assert.rejects(
      faulty.slice(model, { skirt_loops }, { signal }),
      signal ? { name: "TimeoutError" } : { code: "crashed" },
    );
    assert.equal(await (await faulty.slice(model)).gcode.text(), good);
  }
  const pending = faulty.slice(model);
  faulty.dispose();
  await refused(pending, "usage", /disposed/);
});

test("a plate is arranged, oriented, drawn and explained", async () => {
  const [model] = await slicer.load(toothed, { name: "gear" });
  assert.deepEqual([model.name, model.info.triangles, model.info.size[2]], ["gear", 1600, 4]);
  const { positions, indices } = await slicer.triangles(model);
  assert.deepEqual([positions.length, indices.length], [3 * 802, 3 * 1600]);

  const [fixed, free] = await slicer.arrange([{ model, position: [110, 110] }, { model }]);
  assert.deepEqual(fixed, [110, 110]);
  assert.ok(Math.hypot(free[0] - 110, free[1] - 110) > model.info.size[0]);
  const upright = await slicer.orient({ model, transform: [1, 0, 0, 0, 0, 1, 0, -1, 0] });
  assert.ok(Math.abs(upright[8]) > 0.999, "it lies flat again");

  const steps = await slicer.explain([{ model }], {}, 10);
  // Each of the 16 teeth leans, so its walls are backed by skin.
  assert.deepEqual([steps.section.length, steps.solid.length, steps.sparse.length], [1, 16, 1]);
  assert.ok(steps.skeleton.length > 0 && steps.traces.length > 0);
  await refused(slicer.explain([{ model }], {}, 20), "usage", /no layer 20/);
});

test("contours, moulds and exports are the command line's", async () => {
  const [model] = await slicer.load(round);
  const run = (...args) => cli({ model: round }, [args[0], "model", ...args.slice(1)], [args.at(-1)])[0];
  const contours = await slicer.contours({ model }, { field: "x + z", step: 3 });
  assert.ok(contours.length > 5 && contours.every(({ closed }) => closed));
  assert.deepEqual(
    await bytesOf(await slicer.exportContours(contours, "json")),
    run("contours", "--field", "x + z", "--step", "3", "-o", "out.json"),
  );

  const mould = await slicer.mould({ model }, { pitch: 7, diameter: 3, depth: 4 });
  assert.ok(
    run("channels", "--pitch", "7", "--diameter", "3", "--depth", "4", "-o", "out.stl").equals(
      await bytesOf(mould.parts[0].stl),
    ),
  );
  await refused(slicer.mould({ model }, { pitch: 2, diameter: 3, depth: 4 }), "mould", /pitch/);
  const sheets = await slicer.exportModel({ model }, "svg", {}, { thickness: 3 });
  assert.ok(run("export", "--thickness", "3", "-o", "out.svg").equals(await bytesOf(sheets)));
  for (const format of ["stl", "svg", "ssl"]) {
    assert.ok(
      run("export", "-o", `out.${format}`).equals(await bytesOf(await slicer.exportModel({ model }, format))),
      format,
    );
  }
});

test("a description may name a mesh", async () => {
  const description = { solid: "union", parts: [{ solid: "mesh", file: "gear.stl" }] };
  const [model] = await slicer.load(description, { files: { "gear.stl": toothed } });
  assert.equal(model.info.size[2], 4);
  await refused(slicer.load(description), "import", /gear\.stl/);
});

test("settings, formulas and patterns", async () => {
  const file = Buffer.from('\ufeff{"layer_height": "0.1",\r\n"printer": "generic-klipper"}', "utf16le");
  assert.deepEqual(await slicer.readSettings(file), { layer_height: 0.1, printer: "generic-klipper" });
  assert.deepEqual(await slicer.readSettings('{"nozzle_temperature": 285}'), { nozzle_temperature: 285 });
  const tooHot = '{"nozzle_temperature": 285, "printer": "generic-marlin"}';
  await refused(slicer.readSettings(tooHot), "settings", /nozzle_temperature/);
  await refused(slicer.readSettings("[1]"), "settings", /object/);
  await refused(slicer.readVendorGcode(new Blob(["G28"])), "settings", /./);
  const resolved = await slicer.resolveSettings({ material: "petg" });
  assert.deepEqual(Object.keys(resolved).sort(), catalog.settings.map(({ key }) => key).sort());

  assert.equal(await slicer.checkFormula("x + sin(y)"), null);
  const { start, end } = await slicer.checkFormula("x + sim(y)");
  assert.deepEqual([start, end], [4, 7]);
  const sample = (await slicer.patternSample("gyroid")).flatMap((line) => [...line]);
  assert.ok(sample.length > 50 && sample.every((mm) => mm >= 0 && mm <= 20));
});
