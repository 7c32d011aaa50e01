// Printers' files, bundles of presets, calibration prints and unlisted printers through the package.

import assert from "node:assert/strict";
import { after, test } from "node:test";

import { catalog, createSlicer } from "isoslice";

import { bytesOf, cli } from "./support.mjs";

const slicer = await createSlicer({ workers: 1 });
after(() => slicer.dispose());

const cube = JSON.stringify({ solid: "menger", level: 0, size: 3 });

test("G-code is packed as the command line packs it, alone and in a zip of plates", async () => {
  const settings = { printer: "ultimaker-s3" };
  const { gcode } = await slicer.slice(cube, settings);
  for (const format of [undefined, "gcode", "gcode.3mf", "gx", "g3drem"]) {
    const packed = await slicer.packGcode(gcode, settings, format && { format });
    const name = `out.${format ?? "ufp"}`;
    const [expected] = cli({ cube }, ["slice", "cube", "-o", name, "--printer", settings.printer], [name]);
    assert.equal(`out.${packed.format}`, name);
    assert.ok((await bytesOf(packed.file)).equals(expected), name);
  }
  await assert.rejects(slicer.packGcode(gcode, settings, { format: "x3g" }), { code: "settings", message: /ufp/ });

  const [model] = await slicer.load(cube);
  const { zip, plates } = await slicer.slicePlates([{ objects: [{ model }] }], settings);
  const files = [{ name: "plate-1.ufp", content: (await slicer.packGcode(gcode, settings)).file }];
  assert.equal(plates[0].file, files[0].name);
  assert.ok((await bytesOf(zip)).equals(await bytesOf(await slicer.zip(files))));
  await assert.rejects(slicer.zip([...files, ...files]), { code: "usage" });
});

test("a bundle's presets are listed, and those taken are named", async () => {
  const preset = (name) => `[filament:${name}]\nfilament_type = PLA\ntemperature = 205\nbed_temperature = 50\n`;
  const bundle = ["Red", "*common*", "Blue"].map(preset).join("");
  assert.deepEqual(await slicer.listPresets(bundle), { printer: [], filament: ["Red", "Blue"], print: [] });
  const { names } = await slicer.readProfile(bundle, { presets: ["Blue"] });
  assert.deepEqual(names, { printer: null, filament: "Blue", print: null });
});

test("an unlisted printer slices a calibration print as the command line does", async () => {
  const settings = await slicer.newPrinter({ name: "Mine", firmware: "marlin", bed: [150, 120], height: 100 });
  const files = { "mine.json": JSON.stringify(settings) };
  const requests = [{ kind: "retraction", from: 1, to: 2, step: 1 }, { kind: "first-layer" }];
  for (const request of requests) {
    const { kind, ...range } = request;
    const flags = Object.entries(range).flatMap(([key, value]) => [`--${key}`, String(value)]);
    const [expected] = cli(files, ["calibrate", kind, "-o", "out", "--settings", "mine.json", ...flags], ["out"]);
    const { project, name, values } = await slicer.calibration(request, settings);
    assert.equal(name, catalog.calibrations.find(({ id }) => id === kind).name);
    assert.deepEqual(values, range.from ? [1, 2] : []);
    assert.ok((await bytesOf((await slicer.slice(project, settings)).gcode)).equals(expected), kind);
  }
  await assert.rejects(slicer.calibration({ kind: "speed" }), { code: "usage", message: /temperature/ });
  await assert.rejects(slicer.newPrinter({ name: "Mine" }), { code: "settings", message: /firmware/ });
});
