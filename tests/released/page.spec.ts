/** Links, stored choices and embedding pages from release 0.1.0 work as they did. */

import { readFileSync } from "node:fs";
import { dirname } from "node:path";
import { button, expect, field, FLAT, open, save, test, write } from "../browser/support";
import { example, json, meaning } from "./support.mjs";

const links = json("links.json");
const bracket = String(example("bracket.obj"));

test("a shared link carries its settings, lock and solid", FLAT, async ({ page, site }) => {
  await page.goto(site + links.shared);
  const { text } = await save(page);
  expect(meaning(text)).toMatchObject({ layers: 36, nozzle: 233, size: [9, 9, 9], centre: [0, 0] });
  await expect(field(page, "Level")).toHaveValue("1");
});

test("a link typed from the manual locks every setting and caps the print", FLAT, async ({ page, site }) => {
  await page.goto(site + links.typed);
  await open(page, "bracket.obj", bracket);
  await expect(page.getByRole("alert")).toContainText(/1 min.*0\.1 g/);
  await expect(button(page, "Download")).toBeDisabled();
  await expect(field(page, "Printer")).toHaveValue("generic-klipper");
  await expect(field(page, "Infill density")).toBeDisabled();
});

test("a link's G-code is used once it is accepted", FLAT, async ({ page, site }) => {
  await page.goto(site + links.with_code);
  await button(page, "Accept").click();
  expect((await save(page)).text).toMatch(/^M117 from the link/m);
});

test("stored choices come back, each with its printer or material", FLAT, async ({ page, site }) => {
  await page.addInitScript((text) => localStorage.setItem("isoslice", text), String(example("storage.json")));
  await page.goto(site);
  await expect(page.locator(".app")).toHaveCSS("color-scheme", "dark");
  await open(page, "bracket.obj", bracket);
  const first = (await save(page)).text;
  expect(meaning(first)).toMatchObject({ layers: 32, nozzle: 233, centre: [0, 0] });
  expect(first).toMatch(/^M117 delta/m);

  await field(page, "Printer").selectOption("generic-klipper");
  await field(page, "Material").selectOption("pla");
  const second = (await save(page)).text;
  expect(meaning(second)).toMatchObject({ layers: 32, nozzle: 201 });
  expect(second).toMatch(/^M117 klipper/m);
});

/** Writes a page that embeds the slicer at `site`, and gives its folder. */
function embedding(site: string, body: string): string {
  write("docs/bracket.obj", bracket);
  const head = `<!doctype html><link rel="icon" href="data:,"><script src="${site}iso-slicer.js" defer></script>`;
  return dirname(write("docs/index.html", head + body));
}

test("the element reads each of its attributes", async ({ page, host, site }) => {
  const settings = '{"layer_height": 0.25, "initial_layer_print_height": 0.25, "nozzle_temperature": 233}';
  const body = `<iso-slicer src="bracket.obj" printer="generic-delta" material="petg" settings='${settings}'
      theme="dark" view="layer"></iso-slicer>
    <div style="height: 3000px"></div>
    <iso-slicer solid='{"solid": "menger", "level": 1, "size": 9}' compact loading="eager"></iso-slicer>`;
  await page.goto(await host(embedding(site, body)));
  const [full, compact] = await page.locator("iso-slicer").all();
  expect(meaning((await save(full)).text)).toMatchObject({
    layers: 32,
    nozzle: 233,
    size: [24, 12, 8],
    centre: [0, 0],
  });
  await expect(field(full, "Material")).toHaveValue("petg");
  await expect(full.locator(".app")).toHaveCSS("color-scheme", "dark");
  await expect(full).toHaveCSS("height", "600px");
  for (const view of ["Layer", "Plate", "Explain"]) {
    if (view !== "Layer") await full.evaluate((slicer, name) => slicer.setAttribute("view", name), view.toLowerCase());
    await expect(button(full, view)).toHaveAttribute("aria-pressed", "true");
  }

  await expect(compact.getByRole("status")).toContainText("45 layers");
  await expect(compact).toHaveCSS("height", "400px");
  await expect(field(compact, "Printer")).toHaveCount(0);
});

test("the element has its properties, methods and events", FLAT, async ({ page, host, site }) => {
  await page.goto(await host(embedding(site, "<iso-slicer></iso-slicer>")));
  const download = page.waitForEvent("download");
  const seen = await page.evaluate(async (model) => {
    const slicer = document.querySelector("iso-slicer")!;
    const events: Record<string, unknown> = {};
    for (const name of ["iso-load", "iso-progress", "iso-sliced", "iso-error"] as const) {
      document.body.addEventListener(name, ({ detail }) => (events[name] = detail));
    }
    const refusal = await slicer.load("Dear all").catch((error) => error.code);
    await slicer.load(model, "bracket.obj");
    await slicer.slice();
    slicer.settings = { layer_height: 0.25, initial_layer_print_height: 0.25 };
    const [stale, waiting] = [slicer.result, slicer.slice()];
    slicer.cancel();
    const cancelled = await waiting.catch((error) => error.name);
    const result = await slicer.slice();
    await slicer.download();
    const { settings, result: kept } = slicer;
    return { events, refusal, stale, cancelled, settings, kept: kept === result, blob: result.gcode instanceof Blob };
  }, bracket);
  expect(seen).toMatchObject({
    events: {
      "iso-load": { models: [{ name: "bracket.obj", info: { size: [24, 12, 8] } }] },
      "iso-progress": { stage: "finish", fraction: 1 },
      "iso-sliced": { report: { layers: 32 }, timings: { paths: expect.any(Number) } },
      "iso-error": { code: "import", message: expect.any(String) },
    },
    refusal: "import",
    stale: null,
    cancelled: "AbortError",
    settings: { layer_height: 0.25 },
    kept: true,
    blob: true,
  });
  expect((await download).suggestedFilename()).toBe("bracket.gcode");
  expect(meaning(readFileSync(await (await download).path(), "utf8")).layers).toBe(32);
});
