// Settings files and solid descriptions that were written for release 0.1.0 mean what they did.

import assert from "node:assert/strict";
import { after, test } from "node:test";

import { catalog, createSlicer } from "isoslice";

import { about, assertHolds, example, json, meaning } from "./support.mjs";

const slicer = await createSlicer({ workers: 1 });
after(() => slicer.dispose());
const keys = Object.entries(json("keys.json"));
const ids = json("ids.json");
const read = async (key, value) => (await slicer.readSettings(JSON.stringify({ [key]: value })))[key];

test("every key keeps its type and unit, and at least its range and choices", () => {
  for (const [key, { type, unit = "", min, max, choices = [] }] of keys) {
    const now = catalog.settings.find((setting) => setting.key === key);
    assertHolds(now, { type, unit }, key);
    assert.ok(!(now.min > (min ?? 0)) && !(now.max < (max ?? Infinity)), `the range of ${key} has shrunk`);
    const lost = choices.filter((choice) => !now.choices.some(({ value }) => value === choice));
    assert.deepEqual(lost, [], key);
  }
});

test("every key reads both ends of its range, each choice and each other spelling", async () => {
  for (const [key, { min, max, choices = [], aliases = {} }] of keys) {
    const values = min === undefined ? choices : [min, max];
    for (const value of values) assert.equal(await read(key, String(value)), value, key);
    for (const [alias, value] of Object.entries(aliases)) assert.equal(await read(key, alias), value, key);
  }
});

test("every printer and material keeps its id, and they still go together", async () => {
  for (const [printer, { gcode_flavor, materials }] of Object.entries(ids.printers)) {
    const listed = catalog.printers.find(({ id }) => id === printer);
    for (const material of materials) {
      assert.ok(listed?.materials.includes(material), `${printer} is not listed with ${material}`);
      const pinned = { gcode_flavor, filament_type: ids.materials[material] };
      assertHolds(await slicer.resolveSettings({ printer, material }), pinned, `${printer} with ${material}`);
    }
  }
});

test("every material and gallery entry is still listed", () => {
  const lost = (pinned, listed) => pinned.filter((id) => !listed.some((entry) => entry.id === id));
  assert.deepEqual(lost(Object.keys(ids.materials), catalog.materials), []);
  assert.deepEqual(lost(ids.gallery, catalog.gallery), []);
});

test("a file of every key gives the same values and much the same print", async () => {
  const settings = await slicer.readSettings(example("every-key.json"));
  assertHolds({ version: 1, ...(await slicer.resolveSettings(settings)) }, json("every-key.json"));
  const { gcode, report } = await slicer.slice(example("bracket.obj"), settings);
  assertHolds(meaning(await gcode.text()), { layers: 32, nozzle: 240, bed: 80, size: [24, 12, 8], centre: [110, 110] });
  assertHolds(report, { filament_mm: about(391) });
});

test("a loosely typed file gives much the same print", async () => {
  const settings = await slicer.readSettings(example("classroom.json"));
  assertHolds(settings, { layer_height: 0.25, pause_layers: [10, 20], seam_position: "back", wipe: true });
  const { gcode, report } = await slicer.slice(example("bracket.obj"), settings);
  const text = await gcode.text();
  assertHolds(meaning(text), { layers: 32, nozzle: 238, bed: 80, centre: [90, 90] });
  assertHolds(report, { filament_mm: about(473) });
  const layersBeforePause = text.split(/^PAUSE$/m).map((part) => meaning(part).layers);
  assert.deepEqual(layersBeforePause, [9, 10, 13]);
});

test("every kind of solid keeps its place, size and volume", async () => {
  const files = { "bracket.obj": example("bracket.obj") };
  // The box of a fractal or a formula is found in steps of this many millimetres.
  const lengths = (pinned) => pinned.map((length) => about(length, 0.2));
  for (const [name, { description, min, size, volume }] of Object.entries(json("solids.json"))) {
    const pinned = { min: lengths(min), size: lengths(size), volume: about(volume, 0.02 * volume) };
    assertHolds(await slicer.load(description, { files }), [{ info: pinned }], name);
  }
});
