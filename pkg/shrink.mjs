// Makes the core smaller to fetch, whole and in two parts: shrink.mjs IN.wasm WHOLE.wasm FIRST.wasm REST.wasm

import { readFileSync, writeFileSync } from "node:fs";

import binaryen from "binaryen";

import { split } from "./split.mjs";

/** These still trap, but thousands of calls to them no longer carry arguments for a message. */
const CHECK_FAILURES =
  /panic_bounds_check|slice_index_fail|slice_error_fail$|panic_const|len_mismatch_fail|raw_vec::handle_error|handle_alloc_error|capacity_overflow/;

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

for (let index = 0; index < module.getNumFunctions(); index++) {
  const func = module.getFunctionByIndex(index);
  if (CHECK_FAILURES.test(binaryen.Function.getName(func))) binaryen.Function.setBody(func, module.unreachable());
}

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
split(() => read(named)).forEach((bytes, index) => writeFileSync(parts[index], bytes));
writeFileSync(output, module.emitBinary());
