// A plate of 25 different objects, and then the same plate after each change to one of them. It prints their seconds.

import { createSlicer } from "isoslice";

import { gear } from "./models.mjs";

const slicer = await createSlicer({ workers: 2 });

/** @type {(teeth: number) => Promise<import("isoslice").Placement[]>} */
async function gears(teeth) {
  const objects = [];
  for (let i = 0; i < 25; i++) {
    const [model] = await slicer.load(gear(15, 20, teeth + i), { name: `gear ${i}` });
    objects.push({ model, position: [30 + 40 * (i % 5), 30 + 40 * Math.floor(i / 5)] });
  }
  return objects;
}

/** @type {(objects: import("isoslice").Placement[], settings?: import("isoslice").Settings) => Promise<number>} */
async function time(objects, settings = {}) {
  const start = performance.now();
  await slicer.slice(objects, { sparse_infill_pattern: "gyroid", ...settings });
  return (performance.now() - start) / 1000;
}

// Another plate comes first, so that no figure holds the compiler's warming up.
await time(await gears(40));
const objects = await gears(10);
const seconds = { all: await time(objects), "Nothing, so that only the G-code is written": await time(objects) };
objects[3].settings = { sparse_infill_density: 25 };
seconds["One object's density"] = await time(objects);
objects[7].position[0] += 2;
seconds["One object's place"] = await time(objects);
objects[11].transform = [0.9, 0, 0, 0, 0.9, 0, 0, 0, 0.9];
seconds["One object's size"] = await time(objects);
console.log(JSON.stringify(seconds));
slicer.dispose();
