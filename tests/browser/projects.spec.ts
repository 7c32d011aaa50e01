/** Projects: other slicers' are opened, and ours are saved and opened again. */

import type { Page } from "@playwright/test";
import { bambuProject, prusaProject, type Box } from "./fixtures";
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
  test,
  unfold,
  unusual,
} from "./support";

test.beforeEach(({ page, site }) => page.goto(site));

const at = (x: number, height: number, side = 10): Box => [
  [x, 20, 0],
  [x + side, 20 + side, height],
];

/** Goes on as somebody who has never used the page. */
async function startAfresh(page: Page, site: string): Promise<void> {
  await button(page, "New").click();
  await page.evaluate(() => localStorage.clear());
  await page.goto("about:blank");
  await page.goto(site);
}

test("a project's objects are listed and centred, with their volumes drawn", async ({ page }) => {
  const modifier = { volume_type: "ParameterModifier", fill_density: "90%" };
  const objects = [
    { name: "foot", part: at(10, 2) },
    { name: "leg", part: at(40, 4), volumes: [[at(42, 12, 6), modifier]] },
  ] satisfies Parameters<typeof prusaProject>;
  await open(page, "stool.3mf", prusaProject(...objects));
  expect(extent((await save(page)).text)).toEqual({ size: [40, 10, 4], centre: [110, 110] });
  await button(page, "Models").click();
  await expect(models(page)).toContainText(["foot", "leg"]);
  await expect.poll(async () => (await picture(page)).warm).toBeGreaterThan(0.002);
  await models(page).last().click();
  await unfold(page, "Modifiers and supports");
  await button(page, /^Modifier/).click();
  await expect(field(page, "Volume size Z")).toHaveValue("12");
  await expect(field(page, "Infill density of this modifier")).toHaveValue("90");
});

test("a plate that is wider than the bed is offered Arrange", FLAT, async ({ page }) => {
  await open(page, "wide.3mf", prusaProject({ name: "a", part: at(0, 1) }, { name: "b", part: at(300, 1) }));
  await page.getByRole("alert").getByRole("button", { name: "Arrange" }).click();
  expect(extent((await save(page)).text).size[0]).toBeLessThan(40);
});

test("a project's plates, pause and settings are its own, and what is left out is said", FLAT, async ({ page }) => {
  const settings = { layer_height: "0.1", nozzle_temperature: ["255"], machine_start_gcode: "M117 theirs" };
  await open(page, "two.3mf", bambuProject([at(50, 4), at(357, 2)], { settings, pause: 3, painted: true }));
  await expect(plateTabs(page)).toHaveCount(2);
  await expect(page.locator(".notice", { hasText: /paint/i })).toHaveCount(1);
  await expect(unusual(page)).toHaveText("Pause at 3 mm");
  expect(layersOf((await save(page)).text)).toHaveLength(20);
  await expectAccessible(page);

  await button(page, "Use the project's settings").click();
  await expect(field(page, "Layer height")).toHaveValue("0.1");
  await plateTabs(page).last().click();
  const { text } = await save(page);
  expect(layersOf(text)).toHaveLength(19);
  expect(text).not.toMatch(/theirs|M10[49] S255/);
  await expect(unusual(page)).toContainText(["Project's settings (1)", "Plate 1: stops"]);
  expect(await page.evaluate(() => localStorage.getItem("isoslice") ?? "")).not.toContain("layer_height");

  await open(page, "step.stl", STEP);
  await expect(plateTabs(page)).toHaveCount(0);
  await expect(unusual(page)).toHaveCount(0);
  expect(layersOf((await save(page)).text)).toHaveLength(30);
});

test("a project that is opened beside models keeps plates of its own", FLAT, async ({ page }) => {
  await openAll(page, { "a.stl": STEP, "two.3mf": bambuProject([at(50, 4), at(357, 2)]), "b.stl": STEP });
  await expect(plateTabs(page).locator("small")).toHaveText(["2", "1", "1"]);
});

test("a saved project opens whole, and gives the same G-code", FLAT, async ({ page, site }) => {
  const sponge = JSON.stringify({ solid: "menger", level: 1, size: 9 });
  await field(page, "Material").selectOption("petg");
  await enter(page, "Infill density", 33);
  await openAll(page, { "step.stl": STEP, "cube.stl": box(8, 8, 4), "sponge.json": sponge });
  await sliced(page);
  await field(page, "Layer").fill("9");
  await button(page, "Add a pause or a filament change").click();
  await button(page, "Pause before layer 9").click();
  await button(page, "Models").click();
  await enter(page, "Position X", 60);
  await button(page, "Rotate about Z").click();
  await enter(page, "Sink into the bed", 1);
  await unfold(page, "Modifiers and supports");
  await button(page, "Add modifier").click();
  await field(page, "Shape").selectOption("ball");
  await field(page, "Add a setting of this modifier").selectOption({ label: "Wall loops" });
  await enter(page, "Wall loops of this modifier", 5);
  await models(page).last().click();
  await field(page, "On plate").selectOption({ label: "A new plate" });
  const second = await save(page);
  await plateTabs(page).first().click();
  const [first, project] = [await save(page), await save(page, "Save the project")];
  expect(project.name).toBe("step.3mf");

  await startAfresh(page, site);
  await open(page, project.name, project.bytes);
  await expect(plateTabs(page)).toHaveCount(2);
  expect((await save(page)).text).toBe(first.text);
  await expect(field(page, "Infill density")).toHaveValue("33");
  await plateTabs(page).last().click();
  expect((await save(page)).text).toBe(second.text);
  await open(page, "step.stl", STEP);
  await expect(field(page, "Infill density")).toHaveValue("20");
});

test("a saved project asks before it changes the printer, and yields to locks", FLAT, async ({ page, site }) => {
  const settings = {
    printer: "generic-delta",
    before_layer_change_gcode: "M117 saved",
    layer_height: 0.1,
    wall_loops: 1,
  };
  await page.goto(link(site, settings));
  await button(page, "Accept").click();
  await open(page, "step.stl", STEP);
  await button(page, "Models").click();
  await enter(page, "Position X", -20);
  const [original, project] = [await save(page), await save(page, "Save the project")];

  await startAfresh(page, site);
  await open(page, project.name, project.bytes);
  await expect(page.getByRole("dialog")).toContainText(/another printer.*M117 saved/s);
  await expectAccessible(page);
  await button(page, "Keep my printer").click();
  const kept = (await save(page)).text;
  expect(kept).not.toContain("M117 saved");
  expect([extent(kept).centre, layersOf(kept).length]).toEqual([[110, 110], 59]);

  await open(page, project.name, project.bytes);
  await button(page, "Use the project's").click();
  expect((await save(page)).text).toBe(original.text);
  await field(page, "Printer").selectOption("generic-klipper");
  expect((await save(page)).text).not.toContain("M117 saved");

  await page.goto(link(site, { layer_height: 0.2 }, { lock: "given" }));
  await open(page, project.name, project.bytes);
  await expect(field(page, "Printer")).toHaveValue("generic-marlin");
  await expect(unusual(page)).toContainText("Project's settings");
  const locked = (await save(page)).text;
  expect(layersOf(locked)).toHaveLength(30);
  expect(locked).not.toContain("M117 saved");
});
