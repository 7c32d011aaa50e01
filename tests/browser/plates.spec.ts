/** Several plates, the stops on each, and one object after another. */

import type { Page } from "@playwright/test";
import { unzip } from "./fixtures";
import {
  box,
  button,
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
  picture,
  plateTabs,
  save,
  sliced,
  STEP,
  stopsIn,
  test,
  unfold,
  unusual,
} from "./support";

test.beforeEach(({ page, site }) => page.goto(site));

const EVERY_PLATE = /^Download all/;
const labelsIn = (gcode: string) => [...new Set(gcode.match(/pupil\d+/g))];

async function addStop(page: Page, kind: string, layer: number) {
  await sliced(page);
  await field(page, "Layer").fill(String(layer));
  await button(page, "Add a pause or a filament change").click();
  await button(page, `${kind} before layer ${layer}`).click();
}

test("25 models on a small printer become several plates, and each is printed once", FLAT, async ({ page }) => {
  await field(page, "Printer").selectOption("prusa-mini");
  await openAll(page, Object.fromEntries(Array.from({ length: 25 }, (_, i) => [`pupil${i}.stl`, box(45, 45, 0.4)])));
  await expect(plateTabs(page)).toHaveCount(3);
  const files = Object.values(unzip((await save(page, EVERY_PLATE)).bytes));
  expect(files.flatMap(labelsIn)).toHaveLength(25);
  expect(new Set(files.flatMap(labelsIn)).size).toBe(25);
  await expectAccessible(page);

  // In the page itself, so that no job can finish between the switch and the look at the button.
  const offered = await plateTabs(page)
    .nth(1)
    .evaluate(async (tab: HTMLElement) => {
      tab.click();
      await Promise.resolve();
      return !document.querySelector<HTMLButtonElement>(".summary .primary")!.disabled;
    });
  expect(offered).toBe(false);
  const second = await save(page);
  expect(second.name).toContain("plate2");
  expect(second.text).toBe(files[1]);

  await field(page, "Printer").selectOption("generic-marlin");
  await button(page, "Arrange all plates").click();
  await expect(plateTabs(page)).toHaveCount(2);
});

test("a smaller printer, or one copy too many, starts another plate", FLAT, async ({ page }) => {
  await openAll(page, { "a.stl": box(95, 150, 0.4), "b.stl": box(95, 150, 0.4) });
  await sliced(page);
  await expect(plateTabs(page)).toHaveCount(0);
  await field(page, "Printer").selectOption("prusa-mini");
  await expect(plateTabs(page)).toHaveCount(2);
  await button(page, "Models").click();
  await button(page, "Copy").click();
  await expect(plateTabs(page)).toHaveCount(3);
  await button(page, "Undo").click();
  await expect(plateTabs(page)).toHaveCount(2);
});

test("plates are added, named and removed, and an object moves between them", FLAT, async ({ page }) => {
  await openAll(page, { "low.stl": box(10, 10, 1), "high.stl": box(10, 10, 3) });
  await button(page, "Models").click();
  await models(page).last().click();
  await field(page, "On plate").selectOption({ label: "A new plate" });
  await expect(models(page)).toHaveText([/high/]);
  await unfold(page, "This plate");
  await enter(page, "Name of this plate", "<b>Tall</b>");
  await expect(plateTabs(page).last()).toContainText("<b>Tall</b>");
  await field(page, "Add a setting of this plate").selectOption({ label: "Layer height" });
  await enter(page, "Layer height of this plate", 0.1);
  expect(layersOf((await save(page)).text)).toHaveLength(29);
  await plateTabs(page).first().click();
  expect(layersOf((await save(page)).text)).toHaveLength(5);
  await expect(unusual(page)).toHaveText("<b>Tall</b>: own settings");

  await button(page, "Add a plate").click();
  await expect(page.getByText("This plate is empty")).toBeVisible();
  await expect(button(page, "Download")).toBeDisabled();
  expect(Object.keys(unzip((await save(page, EVERY_PLATE)).bytes))).toHaveLength(2);
  for (let i = 0; i < 2; i++) await button(page, "Remove this plate").click();
  await expect(plateTabs(page)).toHaveCount(0);
  await expect(models(page)).toHaveText([/low/]);
});

test("a cap holds for each plate of a zip, and a change gives the zip up", FLAT, async ({ page, site }) => {
  await page.goto(link(site, { printer: "generic-marlin" }, { max_grams: "2" }));
  await openAll(page, { "heavy.stl": box(50, 50, 2), "light.stl": box(10, 10, 1) });
  await button(page, "Models").click();
  await models(page).last().click();
  await field(page, "On plate").selectOption({ label: "A new plate" });
  await sliced(page);
  await button(page, EVERY_PLATE).click();
  await expect(page.getByRole("alert")).toContainText("Over the limit for one print: Plate 1.");

  await button(page, EVERY_PLATE).evaluate((every: HTMLElement) => {
    every.click();
    document.querySelector<HTMLElement>("[aria-label='Mirror in X']")!.click();
  });
  await expect(page.getByRole("alert")).toContainText("it was not saved");
});

test("Arrange turns a part that fits only across the bed", FLAT, async ({ page }) => {
  await open(page, "rod.stl", box(260, 6, 1));
  await page.getByRole("alert").getByRole("button", { name: "Arrange" }).click();
  const [x, y] = extent((await save(page)).text).size;
  expect(Math.hypot(x, y)).toBeGreaterThan(258);
});

test("stops are added, seen and removed on the slider, and stay with their plate", FLAT, async ({ page }) => {
  await open(page, "step.stl", STEP);
  await addStop(page, "Filament change", 13);
  await addStop(page, "Pause", 21);
  await expect(unusual(page)).toHaveText(["Filament change at 2.6 mm", "Pause at 4.2 mm"]);
  expect(stopsIn((await save(page)).text, "M600")).toEqual([2.6]);
  await expectAccessible(page);

  await button(page, "Fine").click();
  expect(stopsIn((await save(page)).text, "M600")).toEqual([2.6]);
  await button(page, "Filament change at 2.6 mm").click();
  await expect(field(page, "Layer")).toHaveValue("21");
  await button(page, "Remove the stop at layer 21").click();
  expect(stopsIn((await save(page)).text, "M600")).toEqual([]);
  await button(page, "Undo").click();
  await expect(unusual(page)).toHaveCount(2);

  await open(page, "next.stl", box(10, 10, 6));
  await expect(unusual(page)).toHaveCount(0);
  expect(stopsIn((await save(page)).text, "M600")).toEqual([]);
});

test("stops by layer number, from a link or from storage, are shown and made", FLAT, async ({ page, site }) => {
  const print = { filament_change_layers: [5] };
  const stored = { version: 1, printer: "generic-marlin", material: "pla", print, printers: {}, materials: {} };
  await page.evaluate((text) => localStorage.setItem("isoslice", text), JSON.stringify(stored));
  await page.reload();
  await open(page, "step.stl", STEP);
  expect(stopsIn((await save(page)).text, "M600")).toEqual([1]);
  await expect(unusual(page)).toHaveText("Filament change before layer 5");
  await open(page, "next.stl", box(10, 10, 6));
  await expect(unusual(page)).toHaveCount(0);
  await page.reload();
  await open(page, "step.stl", STEP);
  expect(stopsIn((await save(page)).text, "M600")).toEqual([]);

  await page.goto(link(site, print, { lock: "given" }));
  await expect(button(page, "Filament change at 1 mm")).toBeVisible();
  await expect(button(page, /^Remove/)).toHaveCount(0);
  expect(stopsIn((await save(page)).text, "M600")).toEqual([1]);
});

test("one object after another is arranged clear of the head, and previewed in order", async ({ page }) => {
  await openAll(page, { "a.stl": box(12, 12, 4), "b.stl": box(12, 12, 4) });
  await sliced(page);
  await button(page, "Models").click();
  await enter(page, "Position X", Number(await field(page, "Position X").inputValue()) + 0.1);
  await button(page, "Preview").click();
  await field(page, "Print order").selectOption("by object");
  await expect(button(page, "Download")).toBeDisabled();
  await page.getByRole("alert").getByRole("button", { name: "Arrange" }).click();
  const heights = layersOf((await save(page)).text).map(({ z }) => z);
  expect(heights.slice(19, 21)).toEqual([4, 0.2]);
  await expect(unusual(page)).toHaveText("One object after another");

  const both = await picture(page);
  await field(page, "Layer").fill("21");
  await expect(field(page, "Layer")).toHaveAttribute("aria-valuetext", "21 of 40, at 0.2 mm");
  const begun = await picture(page);
  await field(page, "Layer").fill("20");
  const one = await picture(page);
  expect(one.warm / both.warm).toBeGreaterThan(0.3);
  expect(one.warm / both.warm).toBeLessThan(0.7);
  expect(begun.warm).toBeGreaterThan(one.warm);

  await addStop(page, "Pause", 30);
  await expect(button(page, "Remove the stop at layer 10")).toBeVisible();
  await expect(button(page, "Remove the stop at layer 30")).toBeVisible();
  expect(stopsIn((await save(page)).text, "M(?:0|601)")).toEqual([2, 2]);
});
