// One slice from file to file with the wasm build: slice.mjs MODEL OUT WORKERS SETTINGS_JSON
// It prints the time of each stage and the process's peak memory.

import { readFileSync, writeFileSync } from "node:fs";

import { createSlicer } from "isoslice";

const [model, out, workers, settings] = process.argv.slice(2);
const slicer = await createSlicer({ workers: Number(workers) });
const { gcode, timings } = await slicer.slice(readFileSync(model), JSON.parse(settings));
writeFileSync(out, new Uint8Array(await gcode.arrayBuffer()));
console.log(JSON.stringify({ ...timings, megabytes: process.resourceUsage().maxRSS / 1024 }));
process.exit();
