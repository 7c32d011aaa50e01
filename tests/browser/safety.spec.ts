/** The page hands out no wrong file, and loses no work. */

import { writeFileSync } from "node:fs";
import type { Page } from "@playwright/test";
import {
  box,
  boxes,
  button,
  cli,
  enter,
  expect,
  expectAccessible,
  extent,
  field,
  FLAT,
  layersOf,
  link,
  models,
  open,
  openAll,
  plateTabs,
  save,
  sliced,
  STEP,
  test,
  unfold,
  unusual,
  write,
} from "./support";

test.beforeEach(({ page, site }) => page.goto(site));

/** How many records and files the page keeps on the device, once the newest record has a text in it. */
const kept = (page: Page, text = "") =>
  page.evaluate(async (text) => {
    const done = <T>(request: IDBRequest<T>) =>
      new Promise<T>((resolve) => (request.onsuccess = () => resolve(request.result)));
    const database = await done(indexedDB.open("isoslice"));
    const all = (store: string) => done<unknown[]>(database.transaction(store).objectStore(store).getAll());
    const [tabs, files] = [await all("tabs"), await all("files")];
    database.close();
    return { tabs: tabs.filter((tab) => JSON.stringify(tab).includes(text)).length, files: files.length };
  }, text);

test("Scale to fit shrinks the tall model and no other", FLAT, async ({ page }) => {
  await openAll(page, { "nut.stl": box(5.5, 6, 2.4), "mast.stl": box(6, 6, 500) });
  await button(page, /^Scale to fit/).click();
  await button(page, "Models").click();
  await expect(models(page)).toHaveText([/5.5 × 6 × 2.4 mm/, /× 2\d\d(\.\d)? mm/]);
  await sliced(page);
});

test("a spiral vase shows beside Download, and is for one model", FLAT, async ({ page }) => {
  await enter(page, "Search all settings", "spiral_mode");
  await field(page, "Spiral vase").check();
  await open(page, "cup.stl", box(10, 10, 4));
  await expect(unusual(page)).toHaveText("Spiral vase");
  expect((await save(page)).text).toBe(cli("cup.stl", box(10, 10, 4), "--set", "spiral_mode=true"));
  await page.reload();
  await expect(unusual(page)).toHaveText("Spiral vase");
  await open(page, "step.stl", STEP);
  await expect(unusual(page)).toHaveCount(0);
  expect((await save(page)).text).toBe(cli("step.stl", STEP));
});

test(
  "a mistyped value or an unknown stored key is taken back alone, and settings are undone",
  FLAT,
  async ({ page }) => {
    const printers = { "generic-marlin": { printable_height: 123 } };
    const stored = {
      version: 1,
      printer: "generic-marlin",
      material: "pla",
      print: { from_the_future: 1 },
      printers,
      materials: {},
    };
    await page.evaluate((text) => localStorage.setItem("isoslice", text), JSON.stringify(stored));
    await page.reload();
    await open(page, "step.stl", STEP);
    await button(page, "Remove “from_the_future”").click();
    await enter(page, "Brim width", 2);
    const wanted = cli("step.stl", STEP, "--set", "printable_height=123", "--set", "brim_width=2");
    expect((await save(page)).text).toBe(wanted);

    await enter(page, "Layer height", 20);
    await expect(page.getByRole("alert").getByRole("button")).toHaveText([
      "Reset layer height",
      "Undo the last change",
    ]);
    await button(page, "Reset layer height").click();
    expect((await save(page)).text).toBe(wanted);
    await button(page, "Reset all").click();
    await expect(field(page, "Brim width")).toHaveValue("0");
    await button(page, "Undo").click();
    expect((await save(page)).text).toBe(wanted);
  },
);

test("Undo does not lead out of a link's settings", FLAT, async ({ page, site }) => {
  await enter(page, "Infill density", 90);
  await open(page, "step.stl", STEP);
  await sliced(page);
  await page.goto(link(site, { sparse_infill_density: 10 }, { lock: "all" }));
  await expect(field(page, "Infill density")).toBeDisabled();
  await button(page, "Undo").click();
  await expect(button(page, "Toadstool")).toBeVisible();
  await expect(field(page, "Infill density")).toHaveValue("10");
});

test("two tabs keep each other's settings, and each gets its own plate back", FLAT, async ({ page, context, site }) => {
  const other = await context.newPage();
  await other.goto(site);
  await enter(page, "Brim width", 3);
  await open(page, "first.stl", STEP);
  await enter(other, "Infill density", 44);
  await open(other, "second.stl", STEP);
  await expect.poll(() => kept(page)).toEqual({ tabs: 2, files: 2 });
  await page.reload();
  await expect(field(page, "Brim width")).toHaveValue("3");
  await expect(field(page, "Infill density")).toHaveValue("44");
  await expect(page.locator(".title")).toHaveText("first.stl");
});

test("the printer is asked for once, and named beside Download and in the file's name", FLAT, async ({ page }) => {
  await open(page, "step.stl", STEP);
  await expect(page.locator(".destination")).toContainText("No printer chosen yet");
  await button(page, "Download").click();
  await expectAccessible(page);
  await button(page, "Not now").click();
  await button(page, "Download").click();
  await field(page, "Search the printers").fill("prusa mini");
  await page.locator(".printers button").click();
  await expect(page.locator(".destination")).toContainText(/MINI.*PLA.*Watch the first print/s);
  const { name, text } = await save(page);
  expect(name).toMatch(/^step_prusa-mini_PLA_\d+m\.gcode$/);
  expect(text).toBe(cli("step.stl", STEP, "--printer", "prusa-mini"));

  await field(page, "Printer").selectOption("generic-marlin");
  await page.reload();
  await open(page, "step.stl", STEP);
  await Promise.all([page.waitForEvent("download"), button(page, "Download").click()]);
});

test("a printer that is not listed gets its own bed", FLAT, async ({ page }) => {
  await open(page, "step.stl", STEP);
  await button(page, "Download").click();
  await field(page, "Search the printers").fill("home-made");
  await expect(page.getByText("No printer matches.")).toBeVisible();
  await button(page, "Mine is not listed").click();
  await field(page, "Firmware").selectOption("klipper");
  await enter(page, "Bed width", 120);
  await enter(page, "Bed depth", 100);
  await expect(button(page, "Use this printer")).toBeDisabled();
  await enter(page, "Build height", 90);
  await enter(page, "Nozzle diameter", 40);
  await button(page, "Use this printer").click();
  await expect(page.getByRole("dialog").getByRole("alert")).toContainText(/nozzle/i);
  await enter(page, "Nozzle diameter", 0.6);
  await expectAccessible(page);
  await button(page, "Use this printer").click();
  const { name, text } = await save(page);
  expect(name).toContain("my-home-made");
  for (const line of ["gcode_flavor = klipper", "nozzle_diameter = 0.6"]) expect(text).toContain(`; ${line}\n`);
  expect(extent(text).centre).toEqual([60, 50]);
});

test("a reload brings back every plate, and New leaves nothing on the device", FLAT, async ({ page }) => {
  const sponge = JSON.stringify({ solid: "menger", level: 1, size: 9 });
  // prettier-ignore
  await openAll(page, { "pair.stl": boxes([[0, 0, 0], [10, 10, 2]], [[20, 0, 0], [30, 10, 4]]), "sponge.json": sponge });
  await button(page, "Models").click();
  await button(page, "Rotate about Z").click();
  await button(page, "Split into parts").click();
  await expect(models(page)).toHaveCount(3);
  await unfold(page, "Modifiers and supports");
  await button(page, "Add modifier").click();
  await field(page, "Add a setting of this modifier").selectOption({ label: "Wall loops" });
  await enter(page, "Wall loops of this modifier", 6);
  await models(page).last().click();
  await field(page, "On plate").selectOption({ label: "A new plate" });
  await plateTabs(page).first().click();
  await unfold(page, "This plate");
  await enter(page, "Name of this plate", "Pieces");
  const before = await save(page);
  await expect.poll(() => kept(page, "Pieces")).toEqual({ tabs: 1, files: 3 });

  await page.reload();
  await expect(page.getByText("The last plate on this device is back")).toBeVisible();
  expect((await save(page)).text).toBe(before.text);
  await plateTabs(page).last().click();
  expect(layersOf((await save(page)).text)).toHaveLength(45);
  await button(page, "Create").click();
  await expect(button(page, "Save description")).toBeVisible();

  await button(page, "New").click();
  await expect(button(page, "Toadstool")).toBeVisible();
  await expect.poll(() => kept(page)).toEqual({ tabs: 0, files: 0 });
});

test("a link's solid comes back from a reload as the user left it", FLAT, async ({ page, site }) => {
  await page.goto("about:blank");
  await page.goto(link(site, {}, { solid: JSON.stringify({ solid: "menger", level: 1, size: 9 }) }));
  await button(page, "Models").click();
  await enter(page, "Scale", 200);
  await expect.poll(async () => (await kept(page, '"transform":[2')).tabs).toBe(1);
  await page.reload();
  expect(layersOf((await save(page)).text)).toHaveLength(90);
});

test("a model outlives its worker, although its file has changed on the disk", FLAT, async ({ page }) => {
  const path = write("step.stl", STEP);
  await page.locator("input[type=file]").setInputFiles(path);
  await sliced(page);
  writeFileSync(path, "Saved over by the CAD program");
  // A worker that is too busy to hear of a cancel is stopped, and its models are read again.
  const deafen = () => {
    const stall = ({ data }: MessageEvent<{ method?: string }>) => {
      if (!data.method || ["resolveSettings", "triangles"].includes(data.method)) return;
      self.postMessage = () => {};
      console.log("stalled");
    };
    self.addEventListener("message", stall, { capture: true });
  };
  const workers = page.workers();
  for (const worker of workers) await worker.evaluate(deafen);
  await Promise.all([
    page.waitForEvent("console", (line) => line.text() === "stalled"),
    enter(page, "Layer height", 0.1),
  ]);
  const stopped = Promise.race(workers.map((worker) => new Promise((closed) => worker.once("close", closed))));
  await button(page, "Cancel").click();
  await stopped;
  // Those that were not stopped must answer again.
  const spare = () => void Object.defineProperty(self, "postMessage", { value: self.postMessage, writable: false });
  await Promise.allSettled(workers.map((worker) => worker.evaluate(spare)));
  await button(page, "Slice").click();
  expect(extent((await save(page)).text).size).toEqual([20, 12, 6]);
});
