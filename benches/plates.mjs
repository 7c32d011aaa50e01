// Plates of 10 and of 100 objects, different ones and copies of one. It prints their seconds.

import { createSlicer } from "isoslice";

import { gear } from "./models.mjs";

const slicer = await createSlicer({ workers: 2 });
let made = 0;

/** No two gears are alike, so nothing that the slicer has kept is of use, yet all are the same work. */
const anotherGear = async () => (await slicer.load(gear(8 + 0.002 * made++, 20, 12)))[0];

/** @type {(count: number, copies: boolean) => Promise<number>} */
async function time(count, copies) {
  const objects = [];
  for (let i = 0; i < count; i++) {
    const model = copies && i > 0 ? objects[0].model : await anotherGear();
    objects.push({ model, position: [15 + 21 * (i % 10), 15 + 21 * Math.floor(i / 10)] });
  }
  const start = performance.now();
  await slicer.slice(objects, {});
  return (performance.now() - start) / 1000;
}

// Another plate comes first, so that no figure holds the compiler's warming up.
await time(40, false);
const both = async (copies) => [await time(10, copies), await time(100, copies)];
console.log(JSON.stringify({ "All different": await both(false), Copies: await both(true) }));
slicer.dispose();
