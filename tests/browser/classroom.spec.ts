/** A class, with nothing installed. */

import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import type { Page } from "@playwright/test";
import {
  box,
  button,
  canvas,
  cli,
  copySite,
  drop,
  enter,
  expect,
  extent,
  field,
  FLAT,
  link,
  open,
  picture,
  redraws,
  save,
  sliced,
  STEP,
  test,
  write,
} from "./support";

const keptOffline = (page: Page) =>
  page.waitForFunction(() => navigator.serviceWorker.controller?.state === "activated");

test("the page works offline after one visit, from a sub-path", async ({ page, context, host }) => {
  const folder = copySite("school/slicer");
  const site = `${await host(`${folder}/..`)}slicer/`;
  await page.goto(site);
  await keptOffline(page);
  await page.close();
  await context.setOffline(true);
  rmSync(folder, { recursive: true });
  const later = await context.newPage();
  await later.goto(link(site, { wall_loops: 3 }));
  await open(later, "step.stl", STEP);
  expect((await save(later)).text).toBe(cli("step.stl", STEP, "--set", "wall_loops=3"));
});

test("a new build waits until the user takes it, and then replaces the old one", FLAT, async ({ page, host }) => {
  const folder = copySite("site");
  await page.goto(await host(folder));
  await keptOffline(page);
  const [, build] = /page\.js\?v=(\w+)/.exec(readFileSync(`${folder}/index.html`, "utf8"))!;
  for (const file of [`${folder}/index.html`, `${folder}/sw.js`]) {
    writeFileSync(file, readFileSync(file, "utf8").replaceAll(build, "newer").replace("<title>", "<title>new "));
  }
  await page.reload();
  await page.evaluate(async () => void (await (await navigator.serviceWorker.ready).update()));
  await expect(page).toHaveTitle("isoslice");
  await button(page, "Reload").click();
  await expect(page).toHaveTitle("new isoslice");
  expect(await page.evaluate(() => caches.keys())).toEqual([expect.stringContaining("newer")]);
  await open(page, "step.stl", STEP);
  await sliced(page);
});

test("the single file runs alone over file://, and saves a class edition of itself", async ({ page, context }) => {
  await context.setOffline(true);
  await page.goto(pathToFileURL(write("stick/isoslice.html", readFileSync("www/dist/isoslice.html", "utf8"))).href);
  await open(page, "step.stl", STEP);
  expect((await save(page)).text).toBe(cli("step.stl", STEP));
  expect((await picture(page)).warm).toBeGreaterThan(0.1);

  await field(page, "Printer").selectOption("generic-delta");
  await button(page, "Share").click();
  await expect(page.getByRole("dialog")).toContainText("This link is local");
  await field(page, "Lock").selectOption("given");
  const { text } = await save(page, "Save a class edition");
  expect(text).not.toContain("step.stl");
  await page.evaluate(() => localStorage.clear());
  await page.goto(pathToFileURL(write("stick/class.html", text)).href);
  await expect(field(page, "Printer")).toBeDisabled();
  await open(page, "step.stl", STEP);
  expect((await save(page)).text).toBe(cli("step.stl", STEP, "--printer", "generic-delta"));
});

test("a teacher's link locks the settings and caps a print", FLAT, async ({ page, context, site }) => {
  await page.goto(site);
  await field(page, "Printer").selectOption("generic-delta");
  await enter(page, "Infill density", 10);
  await button(page, "Share").click();
  await field(page, "Lock").selectOption("given");
  await enter(page, "Heaviest print", 2);
  await enter(page, "Longest print", 10);
  const url = await field(page, "Link").inputValue();
  await page.evaluate(() => localStorage.clear());
  await page.close();

  const student = await context.newPage();
  await student.goto(url);
  for (const name of ["Printer", "Material", "Infill density"]) await expect(field(student, name)).toBeDisabled();
  await drop(student.locator("body"), "way-round.json", '{"sparse_infill_density": 90, "brim_width": 2}');
  await expect(field(student, "Brim width")).toHaveValue("2");
  await open(student, "big.stl", box(60, 60, 4));
  await expect(student.getByRole("alert")).toContainText(/limit is 10 min.*limit is 2 g/);
  await expect(button(student, "Download")).toBeDisabled();
  await open(student, "step.stl", STEP);
  const flags = ["--printer", "generic-delta", "--set", "sparse_infill_density=10", "--set", "brim_width=2"];
  expect((await save(student)).text).toBe(cli("step.stl", STEP, ...flags));

  await student.goto(link(site, {}, { lock: "all" }));
  await expect(field(student, "Brim width")).toBeDisabled();
  await student.goto(site);
  await expect(field(student, "Printer")).toHaveValue("generic-marlin");
});

test("a link carries a solid, and its G-code is used only once accepted", FLAT, async ({ page, site }) => {
  const solid = JSON.stringify({ solid: "menger", level: 1, size: 9 });
  const url = link(
    site,
    { before_layer_change_gcode: "M117 <b>from the link</b>", max_nozzle_temperature: 400 },
    { solid },
  );
  await page.goto(url);
  await expect(page.getByRole("dialog")).toContainText(/M117 <b>from the link<\/b>.*400/s);
  await page.keyboard.press("Escape");
  await expect(page.getByRole("status").first()).toContainText("45 layers");
  await expect(button(page, "Download")).toBeDisabled();

  await button(page, "See them again").click();
  await button(page, "Accept").click();
  const { text } = await save(page);
  expect(extent(text).size).toEqual([9, 9, 9]);
  expect(text).toMatch(/^M117 <b>from the link/m);
});

test("a smaller bed needs no consent, and Share says what does", FLAT, async ({ page, site }) => {
  await page.goto(site);
  await enter(page, "Search all settings", "printable_");
  await enter(page, "Bed shape", "0x0, 120x0, 120x120, 0x120");
  await enter(page, "Build height", 120);
  await button(page, "Share").click();
  const small = await field(page, "Link").inputValue();
  await button(page, "Close").click();
  await enter(page, "Build height", 400);
  await button(page, "Share").click();
  await expect(page.locator(".asked b")).toHaveText("Build height");
  const tall = await field(page, "Link").inputValue();
  await page.evaluate(() => localStorage.clear());

  await page.goto("about:blank");
  await page.goto(small);
  await open(page, "step.stl", STEP);
  expect(extent((await save(page)).text).centre).toEqual([60, 60]);

  await page.goto(tall);
  await expect(page.getByRole("dialog").getByRole("heading", { level: 3 })).toHaveText(["Build height"]);
  await button(page, "Decline").click();
  await expect(page.getByRole("status").first()).toContainText("30 layers");
  await expect(button(page, "Download")).toBeDisabled();
  await button(page, "Leave the link").click();
  expect(extent((await save(page)).text).centre).toEqual([110, 110]);
});

test("a switch that a link gives as a number shows as it is sliced", FLAT, async ({ page, site }) => {
  await page.goto(link(site, { enable_support: 1 }));
  await expect(field(page, "Supports")).toBeChecked();
});

test("a damaged link and a newer one are refused in words", FLAT, async ({ page, site }) => {
  await page.goto(link(site, { wall_loops: 3 }).slice(0, -5));
  await expect(page.getByRole("alert")).toContainText("damaged");
  await page.goto(`${site}#v=2`);
  await expect(page.getByRole("alert")).toContainText("newer");
});

test("Explain steps through a layer, down to its G-code", FLAT, async ({ page, site }) => {
  await page.goto(site);
  await open(page, "step.stl", STEP);
  const { text } = await save(page);
  await button(page, "Explain").click();
  await field(page, "Layer").fill("13");
  await expect.poll(async () => (await picture(page)).cool).toBeGreaterThan(0.1);
  for (const name of ["Skeleton", "Walls", "Skins", "Infill", "Order", "G-code"]) {
    await redraws(page, () => button(page, "Next").click());
    await expect(page.getByRole("heading", { name })).toBeVisible();
  }
  await redraws(page, () => canvas(page).click());
  const line = (await page.locator(".listing [aria-current=true]").textContent())!.trim().replace(/^\d+/, "");
  expect(line).toMatch(/^G1 .*E/);
  expect(text.split(";LAYER_CHANGE")[13]).toContain(line);
});
