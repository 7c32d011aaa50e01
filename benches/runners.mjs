// The ways to run one job. Each gives seconds, and what else it can measure.

import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

import { chromium } from "@playwright/test";

import { launchOptions } from "../tests/browser/chromium.mjs";
import { serve } from "../tests/browser/serve.mjs";

/** @typedef {{ seconds: number, load?: number, cut?: number, paths?: number, finish?: number, megabytes?: number, serial?: number }} Run */

export const REFERENCE = JSON.parse(readFileSync(new URL("reference.json", import.meta.url), "utf8"));
export const CLI = process.env.ISOSLICE_CLI ?? "target/release/isoslice";
export const folder = mkdtempSync(join(tmpdir(), "isoslice-bench-"));
process.on("exit", () => rmSync(folder, { recursive: true }));
const out = join(folder, "out.gcode");

/** @type {(name: string, bytes: string | Uint8Array) => string} */
export function scratch(name, bytes) {
  writeFileSync(join(folder, name), bytes);
  return join(folder, name);
}

/** @type {(command: string, args: string[]) => { seconds: number, text: string }} */
function timed(command, args) {
  // Writing over the last run's file would make some file systems flush it first.
  rmSync(out, { force: true });
  const start = performance.now();
  const text = execFileSync(command, args, { stdio: "pipe", encoding: "utf8", maxBuffer: 1 << 30 });
  return { seconds: (performance.now() - start) / 1000, text };
}

/** @type {(model: string, changes?: object, workers?: number) => Run} */
export function wasm(model, changes = {}, workers = 2) {
  const settings = JSON.stringify({ ...REFERENCE, ...changes });
  const { seconds, text } = timed(process.execPath, ["benches/slice.mjs", model, out, String(workers), settings]);
  return { seconds, ...JSON.parse(text) };
}

/**
 * The seconds of a fresh process's first slice, and of slicing again after each changed setting.
 * @type {(model: string) => Record<string, number>}
 */
export const changed = (model) =>
  JSON.parse(timed(process.execPath, ["benches/changes.mjs", model, JSON.stringify(REFERENCE)]).text);

/** @type {(model: string, changes?: object, threads?: number) => Run} */
export function native(model, changes = {}, threads = 2) {
  const settings = scratch("settings.json", JSON.stringify({ ...REFERENCE, ...changes }));
  const { seconds, text } = timed(CLI, [
    "slice",
    model,
    "-o",
    out,
    "--settings",
    settings,
    "--threads",
    String(threads),
    "--timings",
  ]);
  return { seconds, ...JSON.parse(text) };
}

/**
 * Another slicer, by a shell command that finds the model, the output and the pattern in $1, $2 and $3.
 * @type {(command: string, model: string, pattern: string) => Run}
 */
export const peer = (command, model, pattern) => ({
  seconds: timed("sh", ["-c", command, "peer", model, out, pattern]).seconds,
});

/**
 * The first slice in a fresh browser: from starting the workers, or from getting the file after they have had `idle` ms.
 * Memory is the peak of its page's process. `serial` is the share of the work that was done with no second worker busy.
 * @type {(model: string, changes?: object, options?: { idle?: number, workers?: number }) => Promise<Run>}
 */
export async function browser(model, changes = {}, { idle = 0, workers = 2 } = {}) {
  const site = await serve();
  const chrome = await chromium.launch(launchOptions);
  try {
    const page = await chrome.newPage();
    await page.route("**/bench.html", (route) =>
      route.fulfill({ contentType: "text/html", body: '<input type="file">' }),
    );
    await page.route("**/bench.js", (route) => route.fulfill({ path: "pkg/dist/index.js" }));
    await page.goto(new URL("bench.html", site.url).href);
    await page.setInputFiles("input", model);
    const run = await page.evaluate(
      async ({ settings, idle, workers }) => {
        // The milliseconds for which 0, 1, 2... workers have a call to answer.
        const [byBusy, busy] = [Array(workers + 1).fill(0), new Set()];
        let since;
        const count = (change) => {
          const now = performance.now();
          byBusy[busy.size] += now - (since ?? now);
          since = now;
          change();
        };
        globalThis.Worker = class extends Worker {
          constructor(url) {
            super(url);
            this.addEventListener("message", ({ data }) => "result" in data && count(() => busy.delete(this)));
          }
          postMessage(message, transfer) {
            if ("method" in message) count(() => busy.add(this));
            super.postMessage(message, transfer);
          }
        };
        const { createSlicer } = await import("./bench.js");
        let start = performance.now();
        const slicer = await createSlicer({ workers });
        if (idle > 0) start = await new Promise((resolve) => setTimeout(() => resolve(performance.now()), idle));
        const { timings } = await slicer.slice(document.querySelector("input").files[0], settings);
        count(() => undefined);
        const work = byBusy.reduce((sum, time, count) => sum + time * Math.max(count, 1), 0);
        return { seconds: (performance.now() - start) / 1000, serial: (byBusy[0] + byBusy[1]) / work, ...timings };
      },
      { settings: { ...REFERENCE, ...changes }, idle, workers },
    );
    const { processInfo } = await (await chrome.newBrowserCDPSession()).send("SystemInfo.getProcessInfo");
    return {
      ...run,
      megabytes: Math.max(...processInfo.filter(({ type }) => type === "renderer").map(({ id }) => peak(id))),
    };
  } finally {
    await chrome.close();
    site.stop();
  }
}

/**
 * In MB, where the system says.
 * @type {(pid: number) => number}
 */
const peak = (pid) =>
  process.platform === "linux" ? /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))[1] / 1024 : NaN;
