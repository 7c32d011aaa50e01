// The manual's links lead somewhere, and its commands and examples run.

import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { after, test } from "node:test";
import { promisify } from "node:util";
import * as isoslice from "../../pkg/dist/index.js";
import { slug } from "../../www/manual/markdown.mjs";
import { MODEL, namedFiles } from "./manual-files.mjs";
import { KEY, mockHost } from "./mock-host.mjs";

const FENCE = /^ *```(\w*).*\n([^]*?)^ *```$/gm;

const read = (path) => readFileSync(path, "utf8");
const PAGES = readdirSync("docs").filter((name) => name.endsWith(".md"));
const PATHS = ["README.md", "CONTRIBUTING.md", ...PAGES.map((name) => `docs/${name}`)];

const prose = (path) => read(path).replace(FENCE, "");
const captures = (text, pattern) => [...text.matchAll(pattern)].map((match) => match[1]);
const links = (path) => captures(prose(path).replace(/`.*?`/g, ""), /\]\((.+?)\)/g);
const blocks = (language) =>
  PATHS.flatMap((path) => [...read(path).matchAll(FENCE)])
    .filter((match) => match[1] === language)
    .map((match) => match[2]);

const [slicer, host] = await Promise.all([isoslice.createSlicer({ workers: 1 }), mockHost()]);
const folder = mkdtempSync(join(tmpdir(), "isoslice-"));
after(() => [slicer.dispose(), host.stop(), rmSync(folder, { recursive: true })]);
mkdirSync(join(folder, "class"));
for (const [name, bytes] of Object.entries(await namedFiles(slicer))) writeFileSync(join(folder, name), bytes);

/** Runs a line of shell among the files that the manual names. */
function shell(line) {
  const env = { PROGRAM: resolve(process.env.ISOSLICE_CLI ?? "target/release/isoslice") };
  return promisify(execFile)("bash", ["-c", `isoslice() { "$PROGRAM" "$@"; }; ${line}`], {
    cwd: folder,
    env: { ...env, PATH: process.env.PATH, ISOSLICE_API_KEY: KEY },
  });
}

test("every link and anchor resolves, and every page and picture is used", () => {
  const isBroken = (path, link) => {
    const [file, anchor] = link.split("#");
    const target = file ? join(dirname(path), file) : path;
    return (
      !existsSync(target) ||
      (anchor &&
        !captures(prose(target), /^#+ (.*)/gm)
          .map(slug)
          .includes(anchor))
    );
  };
  const inward = PATHS.flatMap((path) => links(path).map((link) => [path, link])).filter(
    ([, to]) => !/^https:/.test(to),
  );
  assert.ok(inward.length > 100);
  assert.deepEqual(
    inward.filter(([path, link]) => isBroken(path, link)),
    [],
  );
  assert.deepEqual(
    PAGES.filter((name) => !links("docs/index.md").includes(name)),
    ["index.md"],
  );
  const shown = new Set(inward.map(([, link]) => link));
  assert.deepEqual(
    readdirSync("docs/pictures").filter((name) => !shown.has(`pictures/${name}`)),
    [],
  );
});

test("the builds and tests that it names are there", () => {
  const text = PATHS.map(read).join("\n");
  for (const command of captures(text, /\.\/build\.sh ([a-z-]+)/g)) {
    assert.ok(read("build.sh").includes(`  ${command})`), command);
  }
  for (const [, suite, filter = ""] of text.matchAll(/cargo test --test ([a-z]+)(?: (\w+))?/g)) {
    const sources = readdirSync(`tests/${suite}`, { recursive: true }).filter((name) => name.endsWith(".rs"));
    const has = (name) => name.includes(filter) || new RegExp(`fn \\w*${filter}`).test(read(`tests/${suite}/${name}`));
    assert.ok(sources.some(has), `${suite} ${filter}`);
  }
});

test("its commands run", async () => {
  const lines = blocks("sh").flatMap((block) => block.replaceAll("\\\n", "").split("\n"));
  const commands = lines
    .map((line) => line.replace(/^ *(target\/release\/|ISOSLICE_API_KEY=\S+ )?/, ""))
    .filter((line) => line.startsWith("isoslice "));
  assert.ok(commands.length > 30);
  for (const command of commands) {
    // Nothing may be sent to the printers that the manual names: each address gives way to the mock's.
    const mocked = command.replace(/(--moonraker|--octoprint) \S+/g, `$1 ${host.url}`);
    assert.ok(!/\bsend\b/.test(command) || mocked.includes(host.url), command);
    await shell(mocked);
  }
  assert.deepEqual(host.started, ["part.gcode"]);
});

test("its descriptions, settings and start code are taken", async () => {
  const values = blocks("json").flatMap((block) => block.split(/\n(?=\{)/).map((text) => JSON.parse(text)));
  const [descriptions, settings] = [values.filter((one) => one.solid), values.filter((one) => one.printer)];
  assert.ok(descriptions.length > 8 && settings.length > 1);
  for (const description of descriptions) {
    writeFileSync(join(folder, "solid.json"), JSON.stringify(description));
    assert.match((await shell("isoslice info solid.json")).stdout, /^volume +[1-9]/m);
  }
  const templates = blocks("gcode").filter((code) => code.includes("{"));
  for (const one of [...settings, ...templates.map((code) => ({ machine_start_gcode: code }))]) {
    assert.ok((await slicer.slice(MODEL, one)).report.layers > 0);
  }
});

test("its JavaScript runs", async () => {
  const AsyncFunction = (async () => {}).constructor;
  const [settings, layers] = [{ layer_height: 0.3, resolution: 0.1 }, []];
  const result = await slicer.slice(MODEL, settings, { onLayer: (layer) => layers.push(layer) });
  const ignore = () => {};
  /** What the examples take as given. */
  const given = {
    ...isoslice,
    ...{ slicer, settings, result, bytes: MODEL, layer: layers[0], address: host.url, apiKey: KEY },
    ...{ onProgress: ignore, onLayer: ignore, lineTo: ignore, signal: undefined },
  };
  assert.ok(blocks("js").length > 5);
  for (const code of blocks("js")) {
    assert.ok(!code.includes("connectHost") || code.includes(" address, "), "only the mock's address is used");
    const scope = { ...given, file: code.includes("readGcode") ? result.gcode : MODEL };
    const body = code.replace(/^import (.*) from "isoslice";/m, "const $1 = isoslice;");
    await new AsyncFunction("isoslice", ...Object.keys(scope), `{ ${body} }`)(isoslice, ...Object.values(scope));
  }
});
