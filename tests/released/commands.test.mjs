// Command lines that were written for release 0.1.0 do what they did. Each command and each flag is here.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { after, test } from "node:test";

import { BRACKET, REPORT, about, assertHolds, meaning } from "./support.mjs";

const CLI = resolve(process.env.ISOSLICE_CLI ?? "target/release/isoslice");
const folder = mkdtempSync(join(tmpdir(), "isoslice-"));
cpSync(new URL("examples", import.meta.url), folder, { recursive: true });
after(() => rmSync(folder, { recursive: true }));

/** Runs a command among the examples, checks its exit code, and gives what it printed. */
function run(line, status = 0, env = {}) {
  const result = spawnSync(CLI, line.split(/\s+/), { cwd: folder, encoding: "utf8", env });
  assert.equal(result.status, status, `isoslice ${line}: ${result.error ?? result.stderr}`);
  return result.stdout;
}

const read = (name) => readFileSync(join(folder, name), "utf8");
const info = (name) => JSON.parse(run(`info ${name} --json`));
const near = (...lengths) => lengths.map((length) => about(length, 0.001));

function sliced(flags) {
  run(`slice bracket.obj -o out.gcode --set layer_height=0.25 --set initial_layer_print_height=0.25 ${flags}`);
  return meaning(read("out.gcode"));
}

test("slice takes profiles, then files, then single settings", () => {
  const profiles = "--printer prusa-mini --material petg --set nozzle_temperature=233";
  assertHolds(sliced(profiles), { layers: 32, size: [24, 12, 8], centre: [90, 90] });
  assert.match(read("out.gcode"), /^M109 S233/m);
  const files = "--settings every-key.json --settings classroom.json";
  assertHolds(sliced(`${files} --set hot_plate_temp=75`), { nozzle: 238, bed: 75, centre: [90, 90] });
});

test("slice writes its report and timings, and takes its date from the environment", () => {
  const line = `slice bracket.obj bracket.obj --output two.gcode --settings classroom.json
    --threads 2 --report report.json --timings`;
  const timings = JSON.parse(run(line, 0, { SOURCE_DATE_EPOCH: "1000000000" }));
  assertHolds(timings, { load: Number, cut: Number, paths: Number, finish: Number });
  assertHolds(JSON.parse(read("report.json")), { ...REPORT, layers: 32, filament_mm: about(937) });
  assert.match(read("two.gcode"), /2001-09-09/);
});

test("slice scales, mirrors, turns and shrinks", () => {
  assert.deepEqual(sliced("--scale 0.5").size, [12, 6, 4]);
  assert.deepEqual(sliced("--scale 50% --rotate -90").size, [6, 12, 4]);
  assert.deepEqual(sliced("--scale 1,0.5,1 --rotate 90,0,0").size, [24, 8, 6]);
  sliced("--mirror z --report report.json");
  assert.match(read("report.json"), /"overhang"/);
  sliced("--mirror z --orient --report report.json");
  assert.doesNotMatch(read("report.json"), /"overhang"/);
  assertHolds(sliced("--scale 20,1,1 --fit").size, { 0: about(209) });
});

test("a refusal exits with 1, a wrong flag with 2, and neither writes", () => {
  run("slice bracket.obj -o refused.gcode --scale 20,20,1", 1);
  run("slice bracket.obj -o refused.gcode --set wall_lops=2", 1);
  run("slice bracket.obj -o refused.gcode --no-such-flag", 2);
  assert.ok(!existsSync(join(folder, "refused.gcode")));
});

test("info and the lists print text or JSON", () => {
  assertHolds(info("bracket.obj"), BRACKET);
  assert.match(run("info bracket.obj"), /24\.000 x 12\.000 x 8\.000/);
  assert.match(run("--version"), /^isoslice \d+\.\d+\.\d+/);
  assert.match(run("slice --help"), /--output/);
  const lists = [
    ["settings", "key", "wall_loops", { type: "integer", group: String, label: String, help: String, default: Number }],
    ["printers", "id", "bambu-a1", { name: String, materials: Array, needs_vendor_gcode: Boolean }],
    ["materials", "id", "petg", { name: String }],
  ];
  for (const [command, field, name, pinned] of lists) {
    assert.ok(run(command).includes(name), command);
    const entries = JSON.parse(run(`${command} --json`));
    assertHolds(
      entries.find((entry) => entry[field] === name),
      pinned,
      command,
    );
  }
});

test("profile and vendor-gcode write settings that slice takes", () => {
  assertHolds(JSON.parse(run("profile --material abs")), { filament_type: "ABS" });
  run("profile --printer generic-delta --material petg -o delta.json");
  run("profile --printer generic-delta --material petg --output same.json");
  assert.equal(read("same.json"), read("delta.json"));
  assertHolds(sliced("--settings delta.json"), { layers: 32, centre: [0, 0] });

  assertHolds(JSON.parse(run("vendor-gcode vendor.gcode")), { vendor_printer_model: "Bambu Lab A1" });
  run("vendor-gcode vendor.gcode -o vendor.json");
  run("vendor-gcode vendor.gcode --output same.json");
  assert.equal(read("same.json"), read("vendor.json"));
  assertHolds(sliced("--printer bambu-a1 --settings vendor.json --set nozzle_temperature=222"), { nozzle: 222 });
});

test("contours writes JSON or OBJ", () => {
  run("contours bracket.obj --field z-1 --step 10 --tolerance 0.05 --scale 2 --mirror x --rotate 90 -o levels.json");
  const level = (level) => ({ level, closed: true, points: { 0: [Number, Number, about(level + 1)] } });
  assertHolds(JSON.parse(read("levels.json")).contours, [level(0), level(10)]);
  run("contours bracket.obj --field geodesic --step 5 --output levels.obj");
  assert.match(read("levels.obj"), /^l /m);
});

test("channels writes a mould, its halves and its coolant", () => {
  const channels = "channels bracket.obj --pitch 8 --diameter 3 --depth 5";
  run(`${channels} --section teardrop_down -o mould.stl --coolant coolant.stl`);
  assert.ok(info("mould.stl").volume > info("coolant.stl").volume);
  run(`${channels} --section round --parting 8 --scale 2 --mirror y --rotate 90 --output split.stl`);
  assertHolds([info("split-lower.stl").max[2], info("split-upper.stl").min[2]], [about(8), about(8)]);
});

test("export writes STL, SVG and Stratasys files", () => {
  run("export bracket.obj --scale 2 --mirror x --rotate 90 -o moved.stl");
  assertHolds(info("moved.stl"), { min: near(-24, -48, 0), size: near(24, 48, 16) });
  run("export bracket.obj --thickness 2 --output sheets.svg");
  assert.equal(read("sheets.svg").match(/<g /g).length, 4);
  run(`export bracket.obj --format svg -o layers.txt
    --printer generic-klipper --material pla --settings classroom.json --set layer_height=0.4`);
  assert.equal(read("layers.txt").match(/<g /g).length, 20);
  run("export bracket.obj --thickness 2 -o layers.ssl");
  assert.equal(read("layers.ssl").match(/^Z /gm).length, 4);
});
