/** An author puts `<iso-slicer>` in their own pages. */

import { cpSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { build } from "vite";
import {
  button,
  canvas,
  cli,
  copySite,
  enter,
  expect,
  expectAccessible,
  field,
  FLAT,
  open,
  picture,
  save,
  sliced,
  STEP,
  test,
  write,
} from "./support";

/** Writes a page with a model beside it, and gives their folder. */
function docs(head: string, body: string): string {
  write("docs/step.stl", STEP);
  const start = `<!doctype html><html lang="en"><title>Docs</title><link rel="icon" href="data:,">`;
  return dirname(write("docs/index.html", `${start}${head}<body><h1>Docs</h1>${body}`));
}

/** The policy that the manual gives, for a slicer at `origin`. */
function policy(origin: string): string {
  const [, text] = /Content-Security-Policy: ([^`]+)/.exec(readFileSync("docs/embedding.md", "utf8"))!;
  const content = text.replaceAll("https://slicer.example", origin).replace(/\s+/g, " ");
  return `<meta http-equiv="Content-Security-Policy" content="${content}; img-src data:">`;
}

test("from another origin with no CORS header, under the documented policy", async ({ page, host, site }) => {
  const head = `${policy(site)}<script src="${site}iso-slicer.js"></script>`;
  const element = `<iso-slicer src="step.stl" printer="generic-klipper" settings='{"wall_loops": 3}'></iso-slicer>`;
  await page.goto(await host(docs(head, element)));
  const flags = ["--printer", "generic-klipper", "--set", "wall_loops=3"];
  expect((await save(page)).text).toBe(cli("step.stl", STEP, ...flags));
  expect((await picture(page)).warm).toBeGreaterThan(0.1);
  await expectAccessible(page);
});

test("elements load lazily, share workers, and keep apart from the page", async ({ page, host }) => {
  copySite("docs/assets/slicer");
  const head = `<script type="module" src="assets/slicer/iso-slicer.js"></script>
    <style>body { text-transform: uppercase } button, canvas { display: none } .gap { height: 3000px }</style>`;
  const element = (more: string) => `<div class="gap"></div><iso-slicer src="step.stl" ${more}></iso-slicer>`;
  const fetched: string[] = [];
  page.on("request", (request) => fetched.push(request.url().replace(/.*\/|\?.*/g, "")));
  await page.goto(await host(docs(head, element("") + element('compact theme="dark"'))), { waitUntil: "networkidle" });
  expect(fetched).toEqual(["", "iso-slicer.js"]);

  const [full, compact] = await page.locator("iso-slicer").all();
  await full.scrollIntoViewIfNeeded();
  expect((await save(full)).text).toBe(cli("step.stl", STEP));
  await expect(button(full, "Download")).toHaveCSS("text-transform", "none");
  const workers = page.workers().length;

  await canvas(full).hover();
  const top = await page.evaluate(() => scrollY);
  await page.mouse.wheel(0, 200);
  await expect.poll(() => page.evaluate(() => scrollY)).toBeGreaterThan(top);

  await compact.scrollIntoViewIfNeeded();
  await expect(compact.getByRole("status")).toContainText("30 layers");
  expect((await picture(compact)).warm).toBeGreaterThan(0.1);
  await expect(compact.locator(".app")).toHaveCSS("color-scheme", "dark");
  await expect(field(compact, "Printer")).toHaveCount(0);
  expect(page.workers().length).toBe(workers);
  expect(fetched.filter((name) => name === "isoslice.wasm")).toHaveLength(1);
});

test("the element has methods and events", FLAT, async ({ page, host, site, expectedErrors }) => {
  expectedErrors.push(/404/);
  await page.goto(await host(docs(`<script src="${site}iso-slicer.js"></script>`, "<iso-slicer></iso-slicer>")));
  const outcome = await page.evaluate(async (model) => {
    const slicer = document.querySelector("iso-slicer")!;
    const events = new Set<string>();
    for (const name of ["iso-load", "iso-progress", "iso-sliced", "iso-error"]) {
      document.addEventListener(name, () => events.add(name));
    }
    const refusal = (work: Promise<unknown>) =>
      work.catch((error) => (error.name === "AbortError" ? "abort" : error.code));
    await slicer.load(model, "step.stl");
    const first = (await slicer.slice()).report.layers;
    slicer.settings = { layer_height: 0.1 };
    const stale = slicer.result;
    slicer.cancel();
    const second = (await slicer.slice()).report.layers;
    const refusals = [await refusal(slicer.load("nonsense"))];
    slicer.setAttribute("settings", "{oops");
    refusals.push(await refusal(slicer.slice()));
    return { first, stale, second, refusals, events: [...events] };
  }, STEP);
  expect(outcome).toEqual({
    first: 30,
    stale: null,
    second: 59,
    refusals: ["import", "settings"],
    events: ["iso-load", "iso-progress", "iso-sliced", "iso-error"],
  });
  await page.locator("iso-slicer").evaluate((slicer) => slicer.setAttribute("src", "missing.stl"));
  await expect(page.getByRole("alert").first()).toContainText("missing.stl could not be fetched");
});

test("cancel rejects a waiting slice, also while a model is being read", FLAT, async ({ page, host, site }) => {
  await page.goto(await host(docs(`<script src="${site}iso-slicer.js"></script>`, "<iso-slicer></iso-slicer>")));
  const outcomes = await page.evaluate(async (model) => {
    const slicer = document.querySelector("iso-slicer")!;
    const cancelAfter = async (change: () => unknown) => {
      await slicer.slice();
      change();
      const waiting = slicer.slice();
      slicer.cancel();
      return waiting.then(() => "sliced").catch((error) => error.name);
    };
    await slicer.load(model);
    return [
      await cancelAfter(() => (slicer.settings = { wall_loops: 3 })),
      await cancelAfter(() => slicer.load(model)),
    ];
  }, STEP);
  expect(outcomes).toEqual(["AbortError", "AbortError"]);
});

test(
  "an element may be loaded before it is added, and a compact one has no undo",
  FLAT,
  async ({ page, host, site }) => {
    await page.goto(await host(docs(`<script src="${site}iso-slicer.js"></script>`, "")));
    await page.evaluate(async (model) => {
      const slicer = document.createElement("iso-slicer");
      slicer.toggleAttribute("compact");
      await slicer.load(model);
      document.body.append(slicer);
    }, STEP);
    await expect(page.locator("iso-slicer")).toHaveCSS("height", "400px");
    await canvas(page).press("Control+z");
    await expect(page.getByRole("status")).toContainText("30 layers");
  },
);

for (const sandbox of ["", 'sandbox="allow-scripts allow-downloads"']) {
  test(`the page works in an iframe from another origin ${sandbox}`, async ({ page, host, site }) => {
    const frame = `<iframe title="Slicer" src="${site}" width="950" height="540" ${sandbox}></iframe>`;
    await page.goto(await host(docs("", frame)));
    const app = page.frameLocator("iframe").locator("body");
    await open(app, "step.stl", STEP);
    expect((await save(app)).text).toBe(cli("step.stl", STEP));
  });
}

test("the theme follows the host page's, and a narrow column shows the whole model", async ({ page, host, site }) => {
  const head = `<script src="${site}iso-slicer.js"></script>
    <style>body { width: 688px } .slate { background: #1e2129; color: oklch(0.9 0.01 260 / 0.82) }</style>`;
  await page.emulateMedia({ colorScheme: "dark" });
  await page.goto(await host(docs(head, '<iso-slicer src="step.stl"></iso-slicer>')));
  await sliced(page);
  await expect(page.locator(".app")).toHaveCSS("color-scheme", "light");
  expect((await canvas(page).boundingBox())!.width).toBeGreaterThan(380);
  await button(page, "Plate").click();
  const { cool, margin } = await picture(page);
  expect(cool).toBeGreaterThan(0.05);
  expect(margin).toBeGreaterThan(46);

  await page.evaluate(() => document.body.classList.add("slate"));
  await expect(page.locator(".app")).toHaveCSS("color-scheme", "dark");
  await page.locator("iso-slicer").evaluate((slicer) => slicer.setAttribute("theme", "light"));
  await expect(page.locator(".app")).toHaveCSS("color-scheme", "light");
});

test("the reader's printer is remembered across pages, if the author allows it", FLAT, async ({ page, host, site }) => {
  const script = `<script src="${site}iso-slicer.js"></script>`;
  const element = (more: string) => `<iso-slicer loading="eager" src="step.stl" ${more}></iso-slicer>`;
  const authors = `printer="generic-klipper" settings='{"z_hop": 1, "wall_loops": 3}'`;
  write("docs/part.gcode", cli("step.stl", STEP));
  const url = await host(
    docs(script, element("remember-printer") + element(`${authors} remember-printer`) + element(authors)),
  );
  await page.goto(url);
  const [first, second, apart] = await page.locator("iso-slicer").all();
  await field(apart, "Printer").selectOption("ultimaker-s5");
  await sliced(second);
  expect(await page.evaluate(() => localStorage.length)).toBe(0);

  await field(first, "Printer").selectOption("prusa-mini");
  await page.evaluate(() => addEventListener("keydown", (event) => event.preventDefault()));
  await field(first, "Search all settings").pressSequentially("build height");
  await enter(first, "Build height", 99);
  await expect(field(second, "Printer")).toHaveValue("prusa-mini");
  await page.goto(`${url}index.html`);
  const flags = ["--printer", "prusa-mini", "--set", "printable_height=99", "--set", "wall_loops=3"];
  expect((await save(second)).text).toBe(cli("step.stl", STEP, ...flags));
  await expect(field(apart, "Printer")).toHaveValue("generic-klipper");

  // An author may also show G-code that is sliced already.
  await apart.evaluate((slicer) => slicer.setAttribute("src", "part.gcode"));
  await expect(apart.getByRole("status")).toContainText("not sliced here");
  await expect(field(apart, "Layer")).toHaveValue("30");
});

test("the plain example works", FLAT, async ({ page, host }) => {
  const folder = dirname(copySite("plain/isoslice"));
  cpSync("examples/embed/plain", folder, { recursive: true });
  await page.goto(await host(folder));
  await expect(page.locator("#total")).toContainText(/\d g/);
});

test("the bundler example works", async ({ page, host }) => {
  const root = test.info().outputPath("bundler");
  cpSync("examples/embed/bundler", root, { recursive: true });
  // What installing the package would leave.
  const installed = `${root}/node_modules/isoslice`;
  mkdirSync(`${installed}/pkg`, { recursive: true });
  cpSync("package.json", `${installed}/package.json`);
  symlinkSync(resolve("pkg/dist"), `${installed}/pkg/dist`, "junction");
  await build({ root, logLevel: "error", configFile: false });
  await page.goto(await host(`${root}/dist`));
  expect((await save(page)).text).toContain(";LAYER_CHANGE");
});
