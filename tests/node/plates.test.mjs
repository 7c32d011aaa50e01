// Objects, plates and projects through the package.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { crc32, inflateRawSync } from "node:zlib";

import { createSlicer } from "isoslice";

import { ball, gear } from "../../benches/models.mjs";
import { bytesOf, cli } from "./support.mjs";

const slicers = await Promise.all([2, 1, 5].map((workers) => createSlicer({ workers })));
const [slicer] = slicers;
after(() => slicers.forEach((each) => each.dispose()));

const [round, toothed] = [ball(2000, 8), gear(12, 4, 16)];
const load = async (source, name, by = slicer) => (await by.load(source, { name }))[0];
const gcodeOf = async (...args) => bytesOf((await slicer.slice(...args)).gcode);
const near = (value, expected, share) => assert.ok(Math.abs(value / expected - 1) <= share, `${value}, ${expected}`);

/** The files of a zip, by its list of contents. */
function unzip(zip) {
  const [files, end] = [new Map(), zip.length - 22];
  for (let at = zip.readUInt32LE(end + 16), left = zip.readUInt16LE(end + 10); left > 0; left--) {
    const [name, extra, comment] = [28, 30, 32].map((offset) => zip.readUInt16LE(at + offset));
    const header = zip.readUInt32LE(at + 42);
    const start = header + 30 + zip.readUInt16LE(header + 26) + zip.readUInt16LE(header + 28);
    const bytes = inflateRawSync(zip.subarray(start, start + zip.readUInt32LE(at + 20)));
    assert.equal(crc32(bytes), zip.readUInt32LE(at + 16));
    files.set(zip.toString("utf8", at + 46, at + 46 + name), bytes);
    at += 46 + name + extra + comment;
  }
  return files;
}

/** A plate with one of everything. */
async function busyPlate(by) {
  const [sphere, wheel] = [await load(round, "ball", by), await load(toothed, "gear", by)];
  const sponge = await load({ solid: "menger", level: 1, size: 9 }, "sponge", by);
  const dense = { sparse_infill_density: 70, wall_loops: 3 };
  return {
    name: "Odds & <ends>",
    objects: [
      {
        model: sphere,
        position: [40, 40],
        sink: 1,
        settings: { enable_support: true, layer_height: 0.15 },
        volumes: [{ kind: "blocker", shape: "box", size: [20, 40, 40], offset: [10, 0, 0] }],
      },
      {
        model: wheel,
        position: [160, 50],
        transform: [0, 1, 0, -1, 0, 0, 0, 0, 1],
        ranges: [{ from: 1, to: 2, settings: { layer_height: 0.1 } }],
        volumes: [{ kind: "modifier", shape: sphere, offset: [6, 0, 0], settings: dense }],
      },
      { model: sponge, position: [100, 170] },
    ],
    events: [{ kind: "pause", height: 3 }],
  };
}

test("a saved project slices to the same bytes: reopened, natively and with any number of workers", async () => {
  for (const settings of [{ brim_width: 2 }, { print_sequence: "by object" }]) {
    const plate = await busyPlate(slicer);
    const expected = await gcodeOf(plate, settings);
    const saved = await bytesOf(await slicer.saveProject({ plates: [plate], settings }));
    const [native] = cli({ "p.3mf": saved }, ["slice", "p.3mf", "-o", "out"], ["out"]);
    assert.ok(native.equals(expected), "natively");
    for (const each of slicers) {
      const [project] = await each.open(saved);
      assert.deepEqual([project.ours, project.settings, project.plates[0].name], [true, settings, plate.name]);
      assert.ok((await bytesOf((await each.slice(project.plates[0], project.settings)).gcode)).equals(expected));
      assert.ok((await bytesOf((await each.slice(saved, settings)).gcode)).equals(expected), "as a file");
    }
  }
});

test("what is kept from the last job never shows after one object is changed", async () => {
  const [kept, fresh] = [await busyPlate(slicer), slicers[1]];
  const changes = [
    (objects) => (objects[1].position = [150, 60]),
    (objects) => (objects[1].volumes[0].offset = [-6, 0, 0]),
    (objects) => (objects[1].volumes[0].settings = { sparse_infill_density: 70, sparse_infill_speed: 20 }),
    (objects) => (objects[1].ranges[0].to = 3),
    (objects) => (objects[0].sink = 2),
    (objects) => (objects[0].volumes[0].kind = "enforcer"),
    (objects) => (objects[2].settings = { wall_loops: 1 }),
    (objects) => (objects[2].name = "other"),
    (objects) => objects.reverse(),
    (objects) => objects.shift(),
  ];
  await slicer.slice(kept);
  for (const [index, change] of changes.entries()) {
    change(kept.objects);
    const other = await busyPlate(fresh);
    changes.slice(0, index + 1).forEach((each) => each(other.objects));
    // A job of something else leaves nothing to be used again.
    await fresh.slice({ solid: "menger", level: 0, size: 2 });
    assert.ok((await gcodeOf(kept)).equals(await bytesOf((await fresh.slice(other)).gcode)), String(change));
  }
});

test("25 models on a small printer become several plates, in one zip", async () => {
  const [model, settings] = [await load(gear(20, 1, 24), "gear"), { printer: "prusa-mini" }];
  const arranged = await slicer.arrangePlates(Array(25).fill({ model }), settings);
  assert.ok(arranged.length > 1);
  assert.equal(new Set(arranged.flat().map(({ index }) => index)).size, 25);
  const plates = [{ objects: [] }, ...arranged.map((objects) => ({ objects, name: "../Gears" }))];
  const fractions = [];
  const result = await slicer.slicePlates(plates, settings, { onProgress: ({ fraction }) => fractions.push(fraction) });
  assert.deepEqual([fractions, fractions.at(-1)], [fractions.toSorted((a, b) => a - b), 1]);
  const files = unzip(await bytesOf(result.zip));
  assert.deepEqual(
    [...files.keys()],
    arranged.map((_, index) => `plate-${index + 2}-gears.gcode`),
  );
  for (const { plate, file } of result.plates)
    assert.ok(files.get(file).equals(await gcodeOf(plates[plate], settings)));

  plates[2].objects[0].position = [500, 0];
  await assert.rejects(slicer.slicePlates(plates, settings), { code: "fit", message: /^plate 3: gear does not fit/ });
});

test("an object is cut and split into new models, which outlive it", async () => {
  const model = await load(round, "ball");
  const [lower, upper] = await slicer.cut({ model, position: [100, 100] }, { point: [100, 100, 5] });
  slicer.release(model);
  near(lower.model.info.volume + upper.model.info.volume, model.info.volume, 1e-4);
  assert.equal((await slicer.slice([lower])).report.layers, 25);
  assert.deepEqual((await slicer.slice([upper])).report.layers, Math.round((model.info.size[2] - 5) / 0.2));
  await assert.rejects(slicer.cut(lower, { point: [0, 0, 50] }), { code: "usage", message: /does not cut/ });

  const cube = (x) => ({ solid: "menger", level: 0, size: 5, translate: [x, 0, 0] });
  const pair = await load({ solid: "union", parts: [cube(0), cube(20)] }, "pair");
  const pieces = await slicer.split({ model: pair, position: [100, 100], settings: { wall_loops: 3 } });
  assert.deepEqual(
    pieces.map(({ position }) => position.map(Math.round)),
    [
      [90, 100],
      [110, 100],
    ],
  );
  assert.deepEqual(pieces[1].settings, { wall_loops: 3 });
  assert.deepEqual(await slicer.centre(pieces), [
    [100, 110],
    [120, 110],
  ]);
});

test("a project that was loaded as one model keeps its objects' settings when it is cut, or is refused", async () => {
  const own = { model: await load(round, "ball"), settings: { wall_loops: 5 } };
  const asModel = async (objects) => load(await slicer.saveProject({ plates: [{ objects }] }), "project");
  const plane = { point: [0, 0, 5] };
  const [lower] = await slicer.cut(
    { model: await asModel([{ ...own, position: [50, 50] }]), position: [90, 90] },
    plane,
  );
  assert.deepEqual(lower.settings, own.settings);
  await assert.rejects(slicer.split({ model: await asModel([own, own]) }), { code: "usage", message: /with open/ });
});

test("a nearly flat base comes with an offer to sink its placement", async () => {
  const block = (size, z) => ({ solid: "menger", level: 0, size: 1, scale: size, translate: [0, 0, z] });
  const [tall, flat] = [await load(block([2, 2, 4], 0), "a"), await load(block([20, 20, 3], 0), "b")];
  const lift = tall.info.min[2] - flat.info.min[2] + 0.4;
  const model = await load({ solid: "union", parts: [block([2, 2, 4], 0), block([20, 20, 3], lift)] }, "lid");
  const { report } = await slicer.slice([{ model: flat }, { model }]);
  assert.deepEqual(report.offers, [{ notice: 0, object: 1, sink: 0.4 }]);
  assert.deepEqual((await slicer.slice([{ model, sink: 0.4 }])).report.warnings, []);
});

test("a wrong placement is refused with its cause", async () => {
  const model = await load(toothed, "gear");
  for (const [more, code, message] of [
    [{ settings: { wall_lops: 3 } }, "settings", /^gear: unknown setting "wall_lops"/],
    [{ settings: { printer: "prusa-mini" } }, "settings", /holds for the whole printer/],
    [{ sink: NaN }, "usage", /not a number/],
    [{ sink: "deep" }, "usage", /deep/],
    [{ ranges: [{ from: 2, to: 1, settings: {} }] }, "usage", /must end above/],
    [{ ranges: {} }, "usage", /ranges must be an array/],
    [{ volumes: [{ kind: "modifier", shape: "cone", size: [1, 1, 1] }] }, "usage", /cone/],
    [{ volumes: [{ kind: "blocker", shape: "ball" }] }, "usage", /needs a size/],
    [{ volumes: [{ kind: "blocker", shape: "ball", size: [1, 1, 1], offset: [NaN, 0, 0] }] }, "usage", /not a number/],
  ]) {
    await assert.rejects(slicer.slice([{ model, ...more }]), { code, message });
  }
});
