// Parts the core in two, so that a first visit need not fetch what few jobs use.
//
// The first part is the core with those functions replaced by stubs. A stub has the worker load the rest, once, and then
// calls through a table. The rest is the same code cut down to those functions and what they call, and works on the
// first part's memory, tables and globals. So the two behave exactly as the whole does, whichever functions are moved.

import { createHash } from "node:crypto";

import binaryen from "binaryen";

/** What slicing an STL file with the usual settings never runs. A test holds the list to that. */
const SELDOM_USED = new RegExp(
  [
    "isoslice::(contours|mould|calibration)::",
    "isoslice::import::(three_mf|saved|profile|description|archive|bundle|obj)::",
    "isoslice::output::(project|export|zip|container|vendor)::",
    "isoslice::settings::(foreign|profiles::unlisted)::",
    "isoslice::solid::(figure|notation|described|implicit|grid|ifs|tree|escape|flat|loft|cubes|fine|surface|clip|cap|convex)::",
    "isoslice::relief::(top|warp)::",
    "isoslice::scene::(cut|split)::",
    "isoslice::wasm::(moulds|equations)::",
    "(md5|rawzip|quick_xml)::",
  ].join("|"),
);

/** But any job may run these constructors and early checks. */
const ALWAYS_USED = new RegExp(
  [
    "description::check::advise",
    "obj::has_vertex",
    "container::(check|pack)\\b",
    "vendor::check",
    "Zip::new",
    "foreign::(equal_of|values::from_(ini|lines))",
    "drop_(in_place|glue)",
  ].join("|"),
);

/** A function with fewer characters of text, some 120 bytes of code, is hardly larger than a stub. It goes only if nothing else calls it. */
const LEAST_MOVED = 1_000;

/** The names that `pkg/src/rest.ts` and `src/wasm/mod.rs` know. */
const [TABLE, LOAD, FIRST] = ["moved", "loadRest", "first"];
const LOADED = "has_rest";

const each = (count, get) => Array.from({ length: count }, (_, index) => get(index));
const functions = (module) =>
  each(module.getNumFunctions(), (i) => binaryen.getFunctionInfo(module.getFunctionByIndex(i)));
const exportsOf = (module) => each(module.getNumExports(), (i) => binaryen.getExportInfo(module.getExportByIndex(i)));

/**
 * The state that the parts share, each piece with the name under which it is handed over. The globals' names hold the
 * `build`, so parts of two builds, which a host may serve round an update, refuse to link.
 */
function shared(module, build) {
  const named = (prefix, infos) => infos.map((info, index) => ({ ...info, key: prefix + index }));
  return {
    imports: named(
      "f",
      functions(module).filter((info) => info.module),
    ),
    tables: named(
      "t",
      each(module.getNumTables(), (i) => binaryen.getTableInfo(module.getTableByIndex(i))),
    ),
    globals: named(
      `${build}g`,
      each(module.getNumGlobals(), (i) => binaryen.getGlobalInfo(module.getGlobalByIndex(i))),
    ),
  };
}

function firstPart(module, moved, build) {
  const { imports, tables, globals } = shared(module, build);
  imports.forEach(({ name, key }) => module.addFunctionExport(name, key));
  tables.forEach(({ name, key }) => module.addTableExport(name, key));
  globals.forEach(({ name, key }) => module.addGlobalExport(name, key));
  module.addTable(TABLE, moved.length, moved.length);
  module.addTableExport(TABLE, TABLE);
  module.addGlobal(LOADED, binaryen.i32, true, module.i32.const(0));
  const load = exportsOf(module).find(({ name }) => name === LOAD).value;
  const once = module.if(
    module.i32.eqz(module.global.get(LOADED, binaryen.i32)),
    module.block(null, [module.call(load, [], binaryen.none), module.global.set(LOADED, module.i32.const(1))]),
  );
  module.addFunction("need_rest", binaryen.none, binaryen.none, [], once);
  moved.forEach(({ name, params, results }, slot) => {
    const operands = binaryen.expandType(params).map((type, index) => module.local.get(index, type));
    const call = module.call_indirect(TABLE, module.i32.const(slot), operands, params, results);
    module.removeFunction(name);
    module.addFunction(
      name,
      params,
      results,
      [],
      module.block(null, [module.call("need_rest", [], binaryen.none), call], results),
    );
  });
}

function rest(module, moved, build) {
  const { imports, tables, globals } = shared(module, build);
  const memory = exportsOf(module).find(({ name }) => name === "memory").value;
  exportsOf(module).forEach(({ name }) => module.removeExport(name));
  const segments = each(module.getNumElementSegments(), (i) => module.getElementSegmentByIndex(i));
  segments.map(binaryen.getElementSegmentInfo).forEach(({ name }) => module.removeElementSegment(name));
  // This drops the data, which the first part has put in place already.
  module.setMemory(module.getMemoryInfo(memory).initial, -1, null, [], false, false, memory);
  module.addMemoryImport(memory, FIRST, "memory");
  imports.forEach(({ name, key, params, results }) => module.addFunctionImport(name, FIRST, key, params, results));
  tables.forEach(({ name, key }) => module.addTableImport(name, FIRST, key));
  globals.forEach(({ name, key, type, mutable }) => module.addGlobalImport(name, FIRST, key, type, mutable));
  moved.forEach(({ name }, slot) => module.addFunctionExport(name, String(slot)));
}

/** The two parts of a core whose `bytes` have the names of its functions. `read` makes a module of them. */
export function split(bytes, read) {
  const build = createHash("sha256").update(bytes).digest("hex").slice(0, 12);
  // Some compilers put a crate's hash after its name.
  const plain = (name) => name.replace(/\[\w+\]/g, "");
  const isSeldomUsed = (name) => SELDOM_USED.test(plain(name)) && !ALWAYS_USED.test(plain(name));
  const isMoved = ({ name, module, body }) =>
    !module && isSeldomUsed(name) && binaryen.emitText(body).replace(/\s+/g, " ").length > LEAST_MOVED;
  let moved;
  return [firstPart, rest].map((make) => {
    const module = read(bytes);
    moved ??= functions(module).filter(isMoved);
    make(module, moved, build);
    module.runPasses(["remove-unused-module-elements"]);
    if (!module.validate()) throw new Error("a part of the core is not valid");
    return module.emitBinary();
  });
}
