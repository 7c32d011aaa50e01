// Makes the core smaller to fetch, whole and in two parts: shrink.mjs IN.wasm WHOLE.wasm FIRST.wasm REST.wasm

import { readFileSync, writeFileSync } from "node:fs";

import binaryen from "binaryen";

import { split } from "./split.mjs";

const [input, output, ...parts] = process.argv.slice(2);
const used = [
  "MutableGlobals",
  "NontrappingFPToInt",
  "SIMD128",
  "BulkMemory",
  "BulkMemoryOpt",
  "SignExt",
  "ReferenceTypes",
  "Multivalue",
  "CallIndirectOverlong",
];

function read(bytes) {
  const module = binaryen.readBinary(bytes);
  module.setFeatures(used.reduce((all, name) => all | binaryen.Features[name], 0));
  return module;
}

const module = read(readFileSync(input));

// Inlining more would make a few huge functions, which browsers are slow to optimise.
binaryen.setOneCallerInlineMaxSize(0);
binaryen.setFlexibleInlineMaxSize(0);
binaryen.setAlwaysInlineMaxSize(2);
binaryen.setOptimizeLevel(2);
binaryen.setShrinkLevel(2);
module.optimize();
// Like functions then lie side by side, where gzip finds what they share.
module.runPasses(["reorder-functions-by-name", "strip-producers"]);
binaryen.setDebugInfo(true);
const named = module.emitBinary();
binaryen.setDebugInfo(false);
split(named, read).forEach((bytes, index) => writeFileSync(parts[index], bytes));
writeFileSync(output, module.emitBinary());
