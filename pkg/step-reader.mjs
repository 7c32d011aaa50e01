// The files of occt-import-js, which the package and the site ship exactly as they are published.

import { readFileSync } from "node:fs";
import { createRequire } from "node:module";

const { resolve } = createRequire(import.meta.url);
const read = (name) => readFileSync(resolve(`occt-import-js/dist/${name}`));
const NAMES = ["occt-import-js.js", "occt-import-js.wasm", "license.occt-import-js.txt", "license.occt.txt"];

/** @type {Record<string, Buffer>} */
export const stepReader = Object.fromEntries(NAMES.map((name) => [name, read(name)]));
