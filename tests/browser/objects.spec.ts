/** Each object is printed in its own way: settings, ranges, volumes, sinking, splitting and cutting. */

import type { Page } from "@playwright/test";
import { prusaProject } from "./fixtures";
import {
  box,
  boxes,
  button,
  canvas,
  enter,
  expect,
  expectAccessible,
  extent,
  field,
  FLAT,
  laid,
  layersOf,
  link,
  models,
  open,
  openAll,
  picture,
  redraws,
  save,
  sliced,
  test,
  unfold,
  unusual,
} from "./support";

const INFILL = /infill/i;
const SUPPORT = /support/i;
/** The middle of the default bed. */
const MIDDLE = 110;
// prettier-ignore
const TABLE = boxes([[18, 0, 0], [22, 10, 7]], [[0, 0, 6], [40, 10, 8]]);

test.beforeEach(({ page, site }) => page.goto(site));

async function addSetting(page: Page, of: string, label: string, value: number) {
  await field(page, `Add a setting of ${of}`).selectOption({ label });
  await enter(page, `${label} of ${of}`, value);
}

test("one object of two takes settings of its own, and a typo in them is undone alone", FLAT, async ({ page }) => {
  await openAll(page, { "left.stl": box(15, 15, 6), "right.stl": box(15, 15, 6) });
  await button(page, "Models").click();
  await enter(page, "Position X", 80);
  await models(page).last().click();
  await enter(page, "Position X", 140);
  await unfold(page, "Settings of this object");
  const offered = field(page, "Add a setting of this object").locator("option");
  await expect(offered.filter({ hasText: /^Brim width$/ })).toHaveCount(1);
  await expect(offered.filter({ hasText: /^(Nozzle temperature|Skirt loops)$/ })).toHaveCount(0);
  await addSetting(page, "this object", "Infill density", 90);
  const { text } = await save(page);
  const [left, right] = [-1, 1].map((side) => laid(text, INFILL, (x, z) => z > 2 && z < 4 && side * (x - MIDDLE) > 0));
  expect(right).toBeGreaterThan(3 * left);
  await expect(unusual(page)).toHaveText("Own settings: right.stl");

  await addSetting(page, "this object", "Wall loops", -3);
  await expect(button(page, "Download")).toBeDisabled();
  await button(page, "Remove wall loops from right.stl").click();
  expect((await save(page)).text).toBe(text);
});

test("a range of heights has its own layers", FLAT, async ({ page }) => {
  await open(page, "post.stl", box(8, 8, 6));
  await button(page, "Models").click();
  await unfold(page, "Height ranges");
  await button(page, "Add a range").click();
  await enter(page, "Start of range 1", 2);
  await enter(page, "End of range 1", 4);
  await addSetting(page, "range 1", "Layer height", 0.1);
  expect(layersOf((await save(page)).text)).toHaveLength(40);
  await button(page, "Remove range 1").click();
  expect(layersOf((await save(page)).text)).toHaveLength(30);
});

test("a modifier is drawn, sized, dragged and removed, and follows its object", async ({ page }) => {
  const sides = async () => {
    const { text } = await save(page);
    return [-1, 1].map((side) => laid(text, INFILL, (x, z) => z > 2 && z < 4 && side * (x - MIDDLE) > 1));
  };
  await open(page, "bar.stl", box(20, 8, 3));
  await button(page, "Models").click();
  await enter(page, "Scale", 200);
  await unfold(page, "Modifiers and supports");
  await redraws(page, () => button(page, "Add modifier").click());
  await expect(field(page, "Volume size X")).toHaveValue("20");
  await redraws(page, () => field(page, "Shape").selectOption("cylinder"));
  await redraws(page, () => enter(page, "Volume size X", 16));
  await addSetting(page, "this modifier", "Infill density", 95);
  await expectAccessible(page);

  const { x, y, width, height } = (await canvas(page).boundingBox())!;
  await page.mouse.move(x + width / 2, y + height / 2);
  await page.mouse.down();
  await page.mouse.move(x + width / 2 + 100, y + height / 2 + 30, { steps: 2 });
  await page.mouse.up();
  expect(Number(await field(page, "Volume centre X").inputValue())).toBeGreaterThan(3);
  await expect(field(page, "Position X")).toHaveValue("110");

  await enter(page, "Volume centre X", 10);
  await enter(page, "Volume centre Y", 0);
  const [sparse, dense] = await sides();
  expect(dense).toBeGreaterThan(1.5 * sparse);
  await button(page, "Mirror in X").click();
  await expect(field(page, "Volume centre X")).toHaveValue("-10");
  expect((await sides())[0]).toBeGreaterThan(1.5 * sparse);
  await redraws(page, () => button(page, "Remove modifier 1").click());
  expect(Math.max(...(await sides()))).toBeLessThan(1.4 * sparse);
});

for (const [kind, supports] of [
  ["blocker", true],
  ["enforcer", false],
] as const) {
  test(`a support ${kind} acts on one side of a table`, FLAT, async ({ page }) => {
    await open(page, "table.stl", TABLE);
    await field(page, "Supports").setChecked(supports);
    await button(page, "Models").click();
    await unfold(page, "Modifiers and supports");
    await button(page, `Add ${kind}`).click();
    for (const axis of "XYZ") await enter(page, `Volume size ${axis}`, 24);
    await enter(page, "Volume centre X", 12);
    const { text } = await save(page);
    const supported = [-1, 1].map((side) => laid(text, SUPPORT, (x) => side * (x - MIDDLE) > 4) > 0);
    expect(supported).toEqual([supports, !supports]);
  });
}

test("an object is sunk by hand, and in one click where its base is nearly flat", async ({ page }) => {
  // prettier-ignore
  await open(page, "nub.stl", boxes([[0, 0, 0.4], [30, 30, 4.4]], [[14, 14, 0], [16, 16, 1]]));
  await button(page, /^Sink it/).click();
  await expect(unusual(page)).toContainText("Sunk");
  expect(extent(layersOf((await save(page)).text)[0].text).size.slice(0, 2)).toEqual([30, 30]);
  await button(page, "Models").click();
  await redraws(page, () => enter(page, "Sink into the bed", 2.4));
  expect(layersOf((await save(page)).text)).toHaveLength(10);
  await button(page, "Rotate about X").click();
  await expect(field(page, "Sink into the bed")).toHaveValue("0");
});

test("an object is split into its parts, which stay where they were", FLAT, async ({ page }) => {
  // prettier-ignore
  await open(page, "pair.stl", boxes([[0, 0, 0], [10, 10, 2]], [[20, 0, 0], [30, 10, 4]]));
  const whole = extent((await save(page)).text);
  await button(page, "Models").click();
  await button(page, "Split into parts").click();
  await expect(models(page)).toHaveCount(2);
  expect(extent((await save(page)).text)).toEqual(whole);
  await button(page, "Split into parts").click();
  await expect(page.getByRole("alert")).toContainText("all one piece");
  await button(page, "Delete").click();
  expect(extent((await save(page)).text).size[0]).toBe(10);
  for (let i = 0; i < 2; i++) await button(page, "Undo").click();
  expect(extent((await save(page)).text)).toEqual(whole);
});

test("a cut is shown first, along any axis and at a tilt", async ({ page }) => {
  await open(page, "block.stl", box(20, 10, 8));
  await button(page, "Models").click();
  await sliced(page);
  const plain = await picture(page);
  await redraws(page, () => button(page, "Cut").click());
  await redraws(page, () => enter(page, "Tilt about X", 20));
  await expectAccessible(page);
  await button(page, "Leave it whole").click();
  await expect.poll(async () => (await picture(page)).hash).toBe(plain.hash);

  await button(page, "Cut").click();
  await redraws(page, () => button(page, "Across X").click());
  await enter(page, "At (mm)", 20);
  await button(page, "Cut here").click();
  await expect(page.getByRole("alert")).toBeVisible();
  await enter(page, "At (mm)", 15);
  await button(page, "Cut here").click();
  await expect(models(page)).toContainText(["15 × 10 × 8 mm", "× 5 mm"]);
  expect(layersOf((await save(page)).text)).toHaveLength(40);
});

test("a pupil cannot get round a lock by an object, a volume or a project", FLAT, async ({ page, site }) => {
  await page.goto(link(site, { sparse_infill_density: 10, enable_support: false }, { lock: "given" }));
  // prettier-ignore
  const object = { name: "block", part: [[0, 0, 0], [20, 20, 6]] } satisfies Parameters<typeof prusaProject>[0];
  await open(page, "plain.3mf", prusaProject(object));
  const plain = laid((await save(page)).text, /./);
  await open(
    page,
    "sly.3mf",
    prusaProject({
      ...object,
      settings: { fill_density: "100%" },
      volumes: [
        [object.part, { volume_type: "ParameterModifier", fill_density: "90%" }],
        [object.part, { volume_type: "SupportEnforcer" }],
      ],
    }),
  );
  await expect(unusual(page)).toHaveCount(1);
  expect(laid((await save(page)).text, /./) / plain).toBeCloseTo(1, 2);

  await button(page, "Models").click();
  for (const title of ["Settings of this object", "Modifiers and supports", "This plate"]) await unfold(page, title);
  await expect(field(page, "Infill density of this object")).toBeDisabled();
  await expect(page.getByText("not used: supports are locked")).toBeVisible();
  await expect(button(page, "Add enforcer")).toBeDisabled();
  const offered = field(page, "Add a setting of this plate").locator("option");
  await expect(offered.filter({ hasText: /^(Infill density|Wall loops)$/ })).toHaveText(["Wall loops"]);
});
