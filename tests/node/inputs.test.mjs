// What a program may hand to the package, and the slips that it is told of.

import assert from "node:assert/strict";
import { mkdtempSync, openAsBlob, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";

import { createSlicer } from "isoslice";

import { gear } from "../../benches/models.mjs";
import { bytesOf } from "./support.mjs";

const slicer = await createSlicer({ workers: 1 });
const folder = mkdtempSync(join(tmpdir(), "isoslice-"));
after(() => {
  slicer.dispose();
  rmSync(folder, { recursive: true });
});

const stl = gear(6, 1, 8);
const gcodeOf = async (...args) => bytesOf((await slicer.slice(...args)).gcode);

test("a Blob that is backed by a file is read like any other", async () => {
  const path = join(folder, "gear.stl");
  writeFileSync(path, stl);
  const [blob, expected] = [await openAsBlob(path), await gcodeOf(stl)];
  assert.deepEqual(await gcodeOf(blob), expected);
  assert.deepEqual(await gcodeOf((await slicer.load(blob))[0]), expected);
  await slicer.load(stl, { files: { "part.stl": blob } });

  writeFileSync(path, "changed");
  await assert.rejects(slicer.load(blob), { code: "import", message: /cannot be read/ });
});

test("a misspelt key is refused with the right one, and a program's own keys are let through", async () => {
  const [model] = await slicer.load(stl);
  const box = { kind: "modifier", shape: "box", size: [5, 5, 5] };
  const slips = [
    [[{ model, positon: [50, 50] }], "a placement has no key positon: use position"],
    [[{ model, Tranfsorm: [] }], "a placement has no key Tranfsorm: use transform"],
    [[{ model, scale: 2 }], "a placement has no key scale: use transform"],
    [[{ model, wall_loops: 5 }], "a placement has no key wall_loops: use settings"],
    [[{ modle: model }], "a placement has no key modle: use model"],
    [[{ model, volumes: [{ ...box, ofset: [1, 0, 0] }] }], "a volume has no key ofset: use offset"],
    [[{ model, ranges: [{ from: 0, to: 1, setting: {} }] }], "a range has no key setting: use settings"],
    [{ objects: [{ model }], event: [] }, "a plate has no key event: use events"],
    [{ objects: [{ model }], events: [{ kind: "pause", heigth: 1 }] }, "an event has no key heigth: use height"],
  ];
  for (const [plate, message] of slips) await assert.rejects(slicer.slice(plate), { code: "usage", message });
  const own = { id: 7, index: 0, file: "gear.stl", colour: "red", position: [50, 50], x: 50 };
  assert.deepEqual(await gcodeOf([{ model, ...own }]), await gcodeOf([{ model, position: [50, 50] }]));
});
