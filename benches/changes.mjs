// A first slice, and then one after each changed setting: changes.mjs MODEL SETTINGS_JSON
// It prints their seconds.

import { readFileSync } from "node:fs";

import { createSlicer } from "isoslice";

const [bytes, settings] = [readFileSync(process.argv[2]), JSON.parse(process.argv[3])];
const slicer = await createSlicer({ workers: 2 });

/** @type {(change: object) => Promise<number>} */
async function time(change) {
  const start = performance.now();
  await slicer.slice(bytes, Object.assign(settings, change));
  return (performance.now() - start) / 1000;
}

const seconds = { first: await time({}) };
for (const [key, value] of Object.entries({ sparse_infill_density: 25, nozzle_temperature: 205 })) {
  seconds[key] = await time({ [key]: value });
}
console.log(JSON.stringify(seconds));
slicer.dispose();
