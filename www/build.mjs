// Builds the static site in www/dist, and the element for bundlers in pkg/dist, from the package in pkg/dist.

import { createHash } from "node:crypto";
import { copyFile, mkdir, readFile, rm, writeFile } from "node:fs/promises";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import Eleventy from "@11ty/eleventy";
import { build, transform } from "esbuild";
import { stepReader } from "../pkg/step-reader.mjs";

// Eleventy takes paths from the working folder.
process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));

/** Style sheets, templates and shaders are only text to the bundler, so it would leave their spaces and comments in. */
const shrink = {
  name: "shrink",
  setup(bundler) {
    bundler.onLoad({ filter: /\.css$/ }, async (file) => {
      const { code } = await transform(await readFile(file.path), { loader: "css", minify: true });
      return { contents: code, loader: "text" };
    });
    bundler.onLoad({ filter: /\.ts$/ }, async (file) => {
      return { contents: (await readFile(file.path, "utf8")).replace(/^ *\/\/.*\n|^ +/gm, ""), loader: "ts" };
    });
  },
};
const common = { bundle: true, minify: true, target: "es2022", plugins: [shrink], logLevel: "warning" };

/** Bundles a classic script. Unlike a module, it loads from any origin with no CORS header, and over file://. */
async function script(entry, constants = {}) {
  const values = Object.entries({ ...constants, "import.meta.url": "" });
  const { outputFiles } = await build({
    ...common,
    entryPoints: [path(`src/entry/${entry}.ts`)],
    format: "iife",
    define: Object.fromEntries(values.map(([name, value]) => [name, JSON.stringify(value)])),
    write: false,
  });
  return outputFiles[0].text;
}

/** Keeps a script's text from ending, or from hiding the end of, the tag that it is put in. */
const inline = (code) => `<script>${code.replace(/<(?=\/script|!--)/gi, "\\x3C")}</script>`;

async function manualPage(script) {
  const eleventy = new Eleventy("docs", "www/dist", {
    configPath: "www/manual/eleventy.config.mjs",
    config: (config) => config.addGlobalData("script", script),
  });
  return (await eleventy.toJSON()).find(({ url }) => url === "/manual.html").content;
}

const [wasm, worker, html, icon, manifest] = await Promise.all([
  readFile(path("../pkg/dist/isoslice.wasm")),
  ...["../pkg/dist/worker.js", "index.html", "icon.svg", "app.webmanifest"].map((name) => readFile(path(name), "utf8")),
]);
/** A script and its wasm, wrapped in a script that leaves them in a global. That loads where a fetch would not. */
const wrapped = (global, texts, wasm) =>
  `globalThis.${global}=${JSON.stringify({ ...texts, wasm: gzipSync(wasm, { level: 9 }).toString("base64") })};`;
const core = wrapped("isosliceCore", { worker }, wasm);
const page = await script("page");
const manual = await manualPage(inline(await script("manual")));
const packedManual = await script("packed-manual", { MANUAL: gzipSync(manual, { level: 9 }).toString("base64") });

const site = {
  "index.html": html,
  "page.js": page,
  "worker.js": worker,
  "isoslice.wasm": await readFile(path("../pkg/generated/first.wasm")),
  "isoslice-rest.wasm": await readFile(path("../pkg/generated/rest.wasm")),
  "embed.js": await script("embed"),
  "icon.svg": icon,
  "manual.html": manual,
  "app.webmanifest": manifest,
  ...stepReader,
};
const hash = Object.values(site).reduce((sum, file) => sum.update(file), createHash("sha256"));
const BUILD = hash.digest("hex").slice(0, 12);

const files = {
  ...site,
  // The page hands its own query on to the core's files, so that no HTTP cache can mix two builds.
  "index.html": html.replace("page.js", `page.js?v=${BUILD}`),
  "manual.html": manual.replace('<script src="iso-slicer.js"', `<script src="iso-slicer.js?v=${BUILD}"`),
  "sw.js": await script("service-worker", { BUILD }),
  "iso-slicer.js": await script("loader", { BUILD }),
  "core.js": core,
  "occt-import-js.wrapped.js":
    "// occt-import-js, unchanged, under the LGPL: see license.occt-import-js.txt and license.occt.txt.\n" +
    wrapped(
      "isosliceStepReader",
      { script: String(stepReader["occt-import-js.js"]) },
      stepReader["occt-import-js.wasm"],
    ),
  "isoslice.html": html
    .replace(/ *<link rel="manifest".*\n/, "")
    .replace("icon.svg", `data:image/svg+xml,${encodeURIComponent(icon)}`)
    .replace('<script src="page.js"></script>', () => [packedManual, core, page].map(inline).join("")),
};
await rm(path("dist"), { recursive: true, force: true });
await mkdir(path("dist"));
await Promise.all(Object.entries(files).map(([name, content]) => writeFile(path(`dist/${name}`), content)));

await build({
  ...common,
  entryPoints: { element: path("src/entry/module.ts") },
  outdir: path("../pkg/dist"),
  format: "esm",
  splitting: true,
  chunkNames: "element-[name]",
  external: ["isoslice"],
});
await copyFile(path("src/api.d.ts"), path("../pkg/dist/element.d.ts"));
await copyFile(path("src/react.d.ts"), path("../pkg/dist/react.d.ts"));
