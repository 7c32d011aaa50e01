// The benchmark. docs/performance.md explains its figures; `--help` lists its options.

import { execFileSync } from "node:child_process";
import { basename, join } from "node:path";
import { parseArgs } from "node:util";

import { ball, gear } from "./models.mjs";
import { CLI, browser, changed, folder, native, peer, scratch, wasm } from "./runners.mjs";

/** @typedef {import("./runners.mjs").Run} Run */

const HELP = `./build.sh bench [MODEL[:PATTERN]]... [--peer NAME=COMMAND]... [--repeat N] [--only PART,...]

With no model, generated ones are used. The first model is the one that features are compared on.
A peer's shell command finds the model, the output file and the infill pattern in $1, $2 and $3.`;

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    peer: { type: "string", multiple: true, default: [] },
    repeat: { type: "string", default: "3" },
    only: { type: "string" },
    help: { type: "boolean" },
  },
});
const peers = values.peer.map((pair) => pair.split(/=(.*)/s));
const given = positionals.length ? positionals : [scratch("gear.stl", gear()), scratch("ball.stl", ball(1_300_000))];
const jobs = given.map((job) => {
  const [model, pattern = "grid"] = job.split(/:(?=\w+$)/);
  return {
    model,
    pattern,
    name: `${basename(model).replace(/\.\w+$/, "")}, ${pattern}`,
    changes: { sparse_infill_pattern: pattern },
  };
});
const [{ model: first }] = jobs;

/**
 * The fastest repeat of each, which is the one least disturbed by the rest of the machine. They take turns, so that
 * a slow spell falls on all alike.
 * @type {(ways: (() => Run | Promise<Run>)[], repeats?: number) => Promise<Run[]>}
 */
async function bestOfEach(ways, repeats = Number(values.repeat)) {
  const fastest = [];
  for (let round = 0; round < repeats; round++) {
    for (const [index, way] of ways.entries()) {
      const run = await way();
      if (!(fastest[index]?.seconds <= run.seconds)) fastest[index] = run;
    }
  }
  return fastest;
}

/** @type {(way: () => Run | Promise<Run>, repeats?: number) => Promise<Run>} */
const best = async (way, repeats) => (await bestOfEach([way], repeats))[0];

/** @type {(...cells: (string | number)[]) => void} */
const row = (...cells) =>
  console.log(`| ${cells.map((cell) => (typeof cell === "number" ? cell.toFixed(2) : cell)).join(" | ")} |`);

/** @type {(...titles: string[]) => void} */
function table(...titles) {
  console.log();
  row(...titles);
  row(...titles.map(() => "---"));
}

/** @type {(what: string, a: number, b: number) => void} */
const ratio = (what, a, b) => row(what, a, b, a / b);

/** A visitor takes two seconds to find their file. */
const visit = (model, changes, workers = 2) => browser(model, changes, { idle: 2000, workers });

const PARTS = {
  async jobs() {
    const stages = [];
    const leads = peers.length ? ["Lead of the first", "Of native"] : [];
    table("Seconds", "Chromium", "Chromium, cold", "Node", "Native", ...peers.map(([name]) => name), ...leads);
    for (const { model, pattern, name, changes } of jobs) {
      const runs = await bestOfEach([
        ...[visit, browser, wasm, native].map((run) => () => run(model, changes)),
        ...peers.map(
          ([, command]) =>
            () =>
              peer(command, model, pattern),
        ),
      ]);
      const seconds = runs.map((run) => run.seconds);
      const fastestPeer = Math.min(...seconds.slice(4));
      row(name, ...seconds, ...(peers.length ? [fastestPeer / seconds[0], fastestPeer / seconds[3]] : []));
      stages.push([name, runs[0]]);
    }
    table("Milliseconds in Chromium", "Load", "Cut", "Paths", "Finish", "Peak MB");
    for (const [name, { load, cut, paths, finish, megabytes }] of stages) {
      row(name, ...[load, cut, paths, finish, megabytes].map((n) => n.toFixed(0)));
    }
  },

  async workers() {
    table("Seconds", "1 worker", "2 workers", "Speed-up", "Serial share", "Implied for 4", "For 8");
    for (const { model, name, changes } of jobs) {
      const [one, two] = await bestOfEach([1, 2].map((workers) => () => visit(model, changes, workers)));
      const { serial } = two;
      const amdahl = (cores) => 1 / (serial + (1 - serial) / cores);
      row(name, one.seconds, two.seconds, one.seconds / two.seconds, serial, amdahl(4), amdahl(8));
    }
  },

  async changes() {
    table("Seconds", "Again", "First slice", "Ratio");
    const runs = Array.from({ length: Number(values.repeat) }, () => changed(first));
    const least = (key) => Math.min(...runs.map((run) => run[key]));
    for (const key of Object.keys(runs[0]).slice(1)) ratio(`A changed ${key}`, least(key), least("first"));
  },

  async objects() {
    table("25 objects, seconds after a change to", "Again", "All of them", "Ratio");
    const run = () => JSON.parse(execFileSync(process.execPath, ["benches/objects.mjs"], { encoding: "utf8" }));
    const runs = Array.from({ length: Number(values.repeat) }, run);
    const least = (key) => Math.min(...runs.map((each) => each[key]));
    for (const key of Object.keys(runs[0]).slice(1)) ratio(key, least(key), least("all"));
  },

  async plates() {
    table("Seconds", "100 objects", "10 objects", "Ratio");
    const run = () => JSON.parse(execFileSync(process.execPath, ["benches/plates.mjs"], { encoding: "utf8" }));
    const runs = Array.from({ length: Number(values.repeat) }, run);
    const least = (key, size) => Math.min(...runs.map((each) => each[key][size]));
    for (const key of Object.keys(runs[0])) ratio(key, least(key, 1), least(key, 0));
  },

  async features() {
    table("Seconds", "This", "Against", "Ratio");
    const time = async (model, changes) => (await best(() => wasm(model, changes))).seconds;
    const plain = await time(first);
    ratio("Gyroid against grid", await time(first, { sparse_infill_pattern: "gyroid" }), plain);
    for (const support_type of ["lamella", "gantry", "tree"]) {
      ratio(
        `Supports, ${support_type}, against none`,
        await time(first, { enable_support: true, support_type }),
        plain,
      );
    }
    const head = { nozzle_clearance_angle: 25, nozzle_clearance_height: 20 };
    ratio("Z contouring against flat layers", await time(first, { zaa_enabled: true }), plain);
    for (const layer_surface of ["top", "cone", "formula"]) {
      ratio(
        `Layers of the shape ${layer_surface} against flat ones`,
        await time(first, { ...head, layer_surface }),
        plain,
      );
    }
    const julia = scratch(
      "julia.json",
      JSON.stringify({ solid: "julia", c: [-0.2, 0.8, 0, 0], iterations: 8, size: 60 }),
    );
    ratio("A 60 mm Julia set against the first model", await time(julia), plain);
    const outlines = async (resolution) => (await best(() => wasm(julia, { resolution }))).cut / 1000;
    ratio("Its outlines at half the resolution", await outlines(0.00625), await outlines(0.0125));
  },

  async skeleton() {
    console.log(`\n${execFileSync("cargo", ["bench", "--quiet", "--bench", "skeleton"], { encoding: "utf8" }).trim()}`);
  },

  async sponge() {
    const sponge = scratch("sponge.json", JSON.stringify({ solid: "menger", level: 4, size: 81 }));
    const mesh = join(folder, "sponge.stl");
    execFileSync(CLI, ["export", sponge, "-o", mesh], { stdio: "pipe" });
    const ours = await best(() => visit(sponge));
    table("Level 4 sponge", "Seconds", "Against ours", "Peak MB");
    row("isoslice in Chromium, with no mesh", ours.seconds, 1, ours.megabytes.toFixed(0));
    for (const [name, command] of peers) {
      try {
        const { seconds } = peer(command, mesh, "grid");
        row(name, seconds, seconds / ours.seconds, "");
      } catch (error) {
        row(name, `failed (${error.signal ?? error.status})`, "", "");
      }
    }
  },

  async large() {
    table("Chromium", "Seconds", "Against the first", "Peak MB");
    let base;
    for (const triangles of [500_000, 5_000_000]) {
      const model = scratch("large.stl", ball(triangles));
      const { seconds, megabytes } = await best(() => browser(model), 2);
      row(`${triangles} triangles`, seconds, seconds / (base ??= seconds), megabytes.toFixed(0));
    }
  },

  async blocking() {
    const args = ["tests/browser/blocking.bench.mjs", jobs.at(-1).model];
    console.log(`\n${execFileSync(process.execPath, args, { encoding: "utf8" }).trim()}`);
  },
};

const parts = values.only?.split(",") ?? Object.keys(PARTS);
if (values.help || !parts.every((part) => part in PARTS))
  console.log(`${HELP}\nThe parts: ${Object.keys(PARTS).join(", ")}.`);
else for (const part of parts) await PARTS[part]();
