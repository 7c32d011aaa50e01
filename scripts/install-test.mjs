// Installs isoslice outside the checkout in each way that users do, and slices a model with it.
// The git installs take the last commit. Name some of tarball, npm-git and cargo-git to run only those.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";

import { chromium } from "@playwright/test";
import { build, createServer, preview } from "vite";

import { gear } from "../benches/models.mjs";
import { launchOptions } from "../tests/browser/chromium.mjs";

const checkout = process.cwd();
const root = mkdtempSync(join(tmpdir(), "isoslice-install-"));
process.on("exit", () => rmSync(root, { recursive: true }));
const MODEL = gear(10, 2, 12);
const LAYERS = 10;

/** @type {(cwd: string, command: string, ...args: string[]) => string} */
const run = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] });

/** @type {(name: string, files: Record<string, string | Uint8Array>) => string} */
function project(name, files) {
  const folder = join(root, name);
  mkdirSync(join(folder, "public"), { recursive: true });
  const all = { "package.json": '{"type": "module"}', "public/model.stl": MODEL, ...files };
  for (const [file, bytes] of Object.entries(all)) writeFileSync(join(folder, file), bytes);
  return folder;
}

/** @type {(name: string, source: string) => void} */
function inNode(name, source) {
  const folder = project(name, {
    "main.js": `import { readFileSync } from "node:fs";
      import { createSlicer } from "isoslice";
      const slicer = await createSlicer({ workers: 2 });
      console.log((await slicer.slice(readFileSync("public/model.stl"))).report.layers.toString());
      slicer.dispose();`,
  });
  run(folder, "npm", "install", "--no-audit", "--no-fund", source);
  assert.equal(Number(run(folder, process.execPath, "main.js")), LAYERS);
}

/** @type {(tarball: string) => Promise<void>} */
async function inVite(tarball) {
  const folder = project("vite", {
    "index.html": '<script type="module" src="main.ts"></script>',
    "main.ts": `import { createSlicer, type Settings } from "isoslice";
      const settings: Settings = { sparse_infill_pattern: "gyroid" };
      // @ts-expect-error A wrong key must not pass the types.
      export const wrong: Settings = { wall_lops: 2 };
      const slicer = await createSlicer();
      const { report } = await slicer.slice(await (await fetch("model.stl")).blob(), settings);
      document.title = report.layers.toFixed();`,
  });
  run(folder, "npm", "install", "--no-audit", "--no-fund", tarball);
  const tsc = join(checkout, "node_modules/typescript/bin/tsc");
  run(folder, process.execPath, tsc, "--strict", "--noEmit", "--target", "es2022", "--module", "preserve", "main.ts");

  const config = { root: folder, logLevel: "warn" };
  await build(config);
  const servers = [await preview(config), await (await createServer(config)).listen()];
  const browser = await chromium.launch(launchOptions);
  for (const server of servers) {
    const page = await browser.newPage();
    await page.goto(server.resolvedUrls.local[0]);
    await page.waitForFunction((layers) => document.title === String(layers), LAYERS);
    await server.close();
  }
  await browser.close();
}

const WAYS = {
  async tarball() {
    const tarball = join(
      root,
      run(checkout, "npm", "pack", "--silent", "--pack-destination", root).trim().split("\n").at(-1),
    );
    inNode("tarball", tarball);
    await inVite(tarball);
  },
  "npm-git": () => inNode("npm-git", `git+${pathToFileURL(checkout)}`),
  "cargo-git"() {
    const folder = project("cargo-git", {});
    run(folder, "cargo", "install", "--quiet", "--git", String(pathToFileURL(checkout)), "--root", ".", "isoslice");
    run(
      folder,
      join(folder, "bin/isoslice"),
      "slice",
      "public/model.stl",
      "-o",
      "out.gcode",
      "--report",
      "report.json",
    );
    assert.equal(JSON.parse(readFileSync(join(folder, "report.json"), "utf8")).layers, LAYERS);
  },
};

for (const way of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(WAYS)) {
  await WAYS[way]();
  console.log(`${way}: sliced`);
}
