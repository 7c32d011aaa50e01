/** STEP files, wherever the page and the package run. */

import { cpSync, readFileSync } from "node:fs";
import { dirname } from "node:path";
import { pathToFileURL } from "node:url";
import type { Page } from "@playwright/test";
import { build } from "vite";
import { BLOCK_AND_PIN } from "../node/step-fixture.mjs";
import { box, drop, expect, extent, FLAT, open, save, sliced, test, write } from "./support";

const SIZE = [32, 12, 6];
const sizeSliced = async (page: Page) => extent((await save(page)).text).size;

/** Writes a page with the STEP file beside it, and gives their folder. */
function docs(content: string): string {
  write("docs/part.stp", BLOCK_AND_PIN);
  return dirname(write("docs/index.html", `<!doctype html><link rel="icon" href="data:,">${content}`));
}

test(
  "the reader is fetched only for a STEP file, and is then kept for offline",
  FLAT,
  async ({ page, context, site }) => {
    const fetched: string[] = [];
    context.on("request", (request) => fetched.push(request.url()));
    const kept = () =>
      page.evaluate(async () => (await (await caches.open((await caches.keys())[0])).keys()).map(({ url }) => url));
    const ofReader = (urls: string[]) => urls.filter((url) => url.includes("occt"));
    await page.goto(site);
    await page.waitForFunction(() => navigator.serviceWorker.controller?.state === "activated");
    await open(page, "cube.stl", box(5, 5, 5));
    await sliced(page);
    expect(ofReader([...fetched, ...(await kept())])).toEqual([]);

    await page.reload();
    await open(page, "part.step", BLOCK_AND_PIN);
    expect(await sizeSliced(page)).toEqual(SIZE);
    await expect.poll(async () => ofReader(await kept())).toHaveLength(2);

    await context.setOffline(true);
    await page.reload();
    await drop(page.locator("body"), "no ending", BLOCK_AND_PIN);
    expect(await sizeSliced(page)).toEqual(SIZE);
  },
);

test("a damaged STEP file is refused by name", FLAT, async ({ page, site }) => {
  await page.goto(site);
  await open(page, "part.step", BLOCK_AND_PIN.replace(/.*ADVANCED_FACE.*/, ""));
  await expect(page.getByRole("alert")).toContainText("part.step: the STEP file is damaged");
});

test(
  "an element opens one from its src, with the slicer on an origin with no CORS",
  FLAT,
  async ({ page, host, site }) => {
    await page.goto(
      await host(docs(`<script src="${site}iso-slicer.js"></script><iso-slicer src="part.stp"></iso-slicer>`)),
    );
    expect(await sizeSliced(page)).toEqual(SIZE);
  },
);

test("a policy must allow the reader to run, and the refusal says so", FLAT, async ({ page, host, site }) => {
  const under = (allowed: string) => {
    const policy = `default-src 'none'; script-src ${site} ${allowed}; worker-src blob:; connect-src 'self'; img-src data:`;
    return docs(`<meta http-equiv="Content-Security-Policy" content="${policy}">
      <script src="${site}iso-slicer.js"></script><iso-slicer src="part.stp"></iso-slicer>`);
  };
  await page.goto(await host(under("'wasm-unsafe-eval'")));
  await expect(page.getByRole("alert")).toContainText("lacks 'unsafe-eval'");
  await page.goto(await host(under("'unsafe-eval'")));
  expect(await sizeSliced(page)).toEqual(SIZE);
});

test("over file:// the whole site opens one, and the single file says how to convert", FLAT, async ({ page }) => {
  await page.goto(pathToFileURL("www/dist/index.html").href);
  await open(page, "part.step", BLOCK_AND_PIN);
  expect(await sizeSliced(page)).toEqual(SIZE);

  await page.goto(pathToFileURL(write("stick/isoslice.html", readFileSync("www/dist/isoslice.html", "utf8"))).href);
  await open(page, "part.step", BLOCK_AND_PIN);
  await expect(page.getByRole("alert")).toContainText(/single-file edition. Export it .* as 3MF or STL/);
});

test("the package opens one, with a bundler and without", async ({ page, host }) => {
  const imports = '{"imports": {"isoslice": "./node_modules/isoslice/pkg/dist/index.js"}}';
  const root = docs(`<script type="importmap">${imports}</script><script type="module" src="main.js"></script>`);
  write(
    "docs/main.js",
    `import { createSlicer } from "isoslice";
    const slicer = await createSlicer({ workers: 1 });
    const file = await fetch(new URL("./part.stp?no-inline", import.meta.url));
    document.title = (await slicer.slice(await file.blob())).report.layers + " layers";`,
  );
  // What installing the package would leave.
  for (const path of ["package.json", "pkg/dist"])
    cpSync(path, `${root}/node_modules/isoslice/${path}`, { recursive: true });
  await build({ root, logLevel: "error", configFile: false });
  for (const folder of [root, `${root}/dist`]) {
    await page.goto(await host(folder));
    await expect(page).toHaveTitle("30 layers");
  }
});
