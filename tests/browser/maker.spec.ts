/** A maker lays out a plate, looks closely at it, and keeps their settings. */

import type { Page } from "@playwright/test";
import type { Box } from "./fixtures";
import {
  box,
  boxes,
  button,
  canvas,
  cli,
  enter,
  expect,
  expectAccessible,
  extent,
  field,
  FLAT,
  link,
  models,
  open,
  openAll,
  picture,
  plateTabs,
  redraws,
  save,
  sliced,
  STEP,
  test,
  unfold,
} from "./support";

const printed = async (page: Page) => extent((await save(page)).text);
const chosen = (page: Page) => page.locator(".list [aria-pressed=true]");
const menuItem = (page: Page, name: string) => page.getByRole("menuitem", { name, exact: true });

test("several models are selected, changed as one, and copied by number", FLAT, async ({ page, site }) => {
  await page.goto(site);
  await openAll(page, { "a.stl": box(10, 10, 1), "b.stl": box(10, 10, 1), "c.stl": box(4, 4, 1) });
  await button(page, "Models").click();
  for (const [i, x] of [50, 80, 150].entries()) {
    await models(page).nth(i).click();
    await enter(page, "Position X", x);
    await enter(page, "Position Y", 100);
  }
  await models(page)
    .nth(1)
    .click({ modifiers: ["Shift"] });
  await expect(chosen(page)).toHaveText([/b/, /c/]);
  await field(page, "Select a.stl").check();
  await models(page)
    .nth(2)
    .click({ modifiers: ["Control"] });
  await expect(chosen(page)).toHaveText([/a/, /b/]);

  await button(page, "Rotate about Z").click();
  await enter(page, "Scale", 200);
  await enter(page, "Position X", 60);
  await unfold(page, "Settings of these objects");
  await field(page, "Add a setting of these objects").selectOption("wall_loops");
  await expect(page.locator(".list .icon")).toHaveCount(2);
  await expectAccessible(page);
  await models(page).nth(2).click();
  await button(page, "Delete").click();
  expect(await printed(page)).toEqual({ size: [20, 80, 2], centre: [60, 100] });

  await button(page, "Select all").click();
  await button(page, "Copies…").click();
  await page.getByLabel("How many more").fill("0");
  await button(page, "Add copies").click();
  await page.getByLabel("How many more").fill("3");
  await page.keyboard.press("Enter");
  await expect(models(page)).toHaveCount(8);
  await sliced(page);
  await button(page, "Undo").click();
  await expect(models(page)).toHaveCount(2);
});

test("handles turn and scale, and the menu acts on what is under the pointer", async ({ page, site }) => {
  await page.goto(site);
  await open(page, "brick.stl", box(20, 10, 2));
  await button(page, "Models").click();
  const hold = async (title: string) => {
    await picture(page);
    const { x, y, width, height } = (await page.getByTitle(title).boundingBox())!;
    await page.mouse.move(x + width / 2, y + height / 2);
    await page.mouse.down();
    return [x + width / 2, y + height / 2];
  };
  const stage = (await canvas(page).boundingBox())!;
  const [x, y] = await hold("Drag to turn about Z");
  const ring = (await page.locator("polygon.handle-2").getAttribute("points"))!.split(" ").map((point) => {
    const [left, top] = point.split(",").map(Number);
    return [stage.x + left, stage.y + top];
  });
  const distances = ring.map(([left, top]) => Math.hypot(left - x, top - y));
  const start = distances.indexOf(Math.min(...distances));
  for (const degrees of [45, 90]) await page.mouse.move(...(ring[(start + degrees) % 360] as [number, number]));
  await expect(page.locator(".knob b")).toHaveText("90°");
  await page.mouse.up();
  expect((await printed(page)).size).toEqual([10, 20, 2]);

  const corner = await hold("Drag to scale");
  await page.mouse.move(corner[0] - 60, corner[1] + 30, { steps: 2 });
  const percent = parseInt((await page.locator(".knob b").textContent())!);
  await page.mouse.up();
  expect(percent).toBeLessThan(90);
  await expect(field(page, "Scale")).toHaveValue(String(percent));
  await button(page, "Undo").click();
  await expect(field(page, "Size Y")).toHaveValue("20");

  await canvas(page).click({ button: "right" });
  await expect(page.getByRole("menu", { name: "brick.stl" })).toBeVisible();
  await expectAccessible(page);
  await menuItem(page, "Copy").click();
  await expect(models(page)).toHaveCount(2);
  await canvas(page).click({ button: "right", position: { x: 20, y: 90 } });
  await menuItem(page, "Select all").click();
  await expect(chosen(page)).toHaveCount(2);
  await page.keyboard.press("Escape");
  await page.keyboard.press("Shift+F10");
  for (const key of ["End", "ArrowUp", "Enter"]) await page.keyboard.press(key);
  await expect(plateTabs(page)).toHaveCount(2);

  const device = await page.context().newCDPSession(page);
  await device.send("Input.dispatchTouchEvent", {
    type: "touchStart",
    touchPoints: [{ x: stage.x + 20, y: stage.y + 150 }],
  });
  await expect(page.getByRole("menu", { name: "The plate" })).toBeVisible();
});

test("what is off a round bed, in an area to keep clear or too high is tinted, and nothing else", async ({
  page,
  site,
}) => {
  const ring = Array.from({ length: 32 }, (_, i) => [Math.cos, Math.sin].map((wave) => 40 * wave((i * Math.PI) / 16)));
  await page.goto(site);
  const keepClear = [[-30, -5], [-20, -5], [-20, 5], [-30, 5]]; // prettier-ignore
  await open(
    page,
    "bed.json",
    JSON.stringify({ printable_area: ring, bed_exclude_area: keepClear, printable_height: 12 }),
  );
  await expect(button(page, "Undo")).toBeEnabled();
  // A cross, whose arms stay on the bed where the box round them does not.
  await open(page, "cross.stl", boxes([[0, 4, 0], [10, 6, 4]], [[4, 0, 0], [6, 10, 4]])); // prettier-ignore
  await button(page, "Models").click();
  const tinted = async (values: Record<string, number>) => {
    for (const [name, value] of Object.entries(values)) await enter(page, name, value);
    await button(page, "Fit the view").click();
    return (await picture(page)).red;
  };
  expect(await tinted({ "Position X": 24, "Position Y": 24 })).toBe(0);
  expect(await tinted({ "Position X": 28, "Position Y": 28 })).toBeGreaterThan(0.005);
  await expect(page.locator(".hint")).toContainText("Out of reach");
  expect(await tinted({ "Position X": -19, "Position Y": 0 })).toBeGreaterThan(0.005);
  expect(await tinted({ "Position X": 10, "Size Z": 12 })).toBe(0);
  expect(await tinted({ "Size Z": 14 })).toBeGreaterThan(0.005);

  // The build height shows once the view is wide enough, though the model is under it.
  await enter(page, "Size Z", 10);
  for (let i = 0; i < 8; i++) await canvas(page).press("-");
  await button(page, "Print").click();
  await enter(page, "Search all settings", "build height");
  await redraws(page, () => enter(page, "Build height", 11));
});

test("a box with fine detail in one corner is framed whole, clear of the controls", async ({ page, site }) => {
  const grains = Array.from({ length: 400 }, (_, i) => [2 + (i % 20) / 4, 2 + Math.floor(i / 20) / 4]);
  const detail = grains.map(([x, y]): Box => [[x, y, 0.5], [x + 0.2, y + 0.2, 1.2]]); // prettier-ignore
  await page.goto(site);
  await open(page, "plaque.stl", boxes(...detail, [[0, 0, 0], [60, 40, 1]])); // prettier-ignore
  await button(page, "Plate").click();
  await expect.poll(async () => (await picture(page)).cool).toBeGreaterThan(0.1);
  expect((await picture(page)).margin).toBeGreaterThan(60);
});

test("presets are saved, chosen, undone and deleted, and search knows other words", FLAT, async ({ page, site }) => {
  await page.goto(site);
  const keep = async (name: string, press = "Save") => {
    await button(page, "Save or delete a preset").click();
    await page.getByRole("dialog").getByLabel("Name").fill(name);
    if (name === "Tough" && press === "Save") await page.getByRole("checkbox", { name: /^With PETG/ }).check();
    await button(page, press).click();
  };
  await enter(page, "Brim width", 3);
  await keep("<b>Brim</b>");
  await enter(page, "Infill density", 45);
  await expect(field(page, "Preset").locator(":checked")).toHaveText("<b>Brim</b> (changed)");
  await field(page, "Material").selectOption("petg");
  await enter(page, "Brim width", "");
  await keep("Tough");
  await field(page, "Material").selectOption("pla");

  await page.reload();
  await open(page, "step.stl", STEP);
  await field(page, "Preset").selectOption({ label: "<b>Brim</b>" });
  expect((await save(page)).text).toBe(cli("step.stl", STEP, "--set", "brim_width=3"));
  await field(page, "Preset").selectOption({ label: "Tough · PETG" });
  expect((await save(page)).text).toBe(
    cli("step.stl", STEP, "--material", "petg", "--set", "sparse_infill_density=45"),
  );
  await button(page, "Undo").click();
  await expect(field(page, "Brim width")).toHaveValue("3");
  await keep("Tough", "Delete it");
  await expect(field(page, "Preset").locator("option")).toHaveText(["<b>Brim</b>"]);

  const firsts = {
    colour: "filament_change_layers",
    perimeters: "wall_loops",
    organic: "support_type",
    "Bed size": "printable_area",
    fill_density: "sparse_infill_density",
    gyroid: "sparse_infill_pattern",
    "start g-code": "machine_start_gcode",
  };
  for (const [words, key] of Object.entries(firsts)) {
    await field(page, "Search all settings").fill(words);
    await expect(page.locator(".setting > span").first()).toHaveAttribute("title", key);
  }

  // A preset does not get round a lock.
  await page.goto(link(site, { brim_width: 1 }, { lock: "given" }));
  await field(page, "Search all settings").fill("");
  await field(page, "Preset").selectOption({ label: "<b>Brim</b>" });
  await expect(field(page, "Brim width")).toHaveValue("1");
});
