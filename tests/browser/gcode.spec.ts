/** Looking at G-code: our own beside the preview, and any slicer's file. */

import { zip } from "./fixtures";
import {
  box,
  button,
  canvas,
  cli,
  drop,
  expect,
  expectAccessible,
  field,
  FLAT,
  open,
  openAll,
  picture,
  redraws,
  save,
  sliced,
  STEP,
  test,
} from "./support";

test.beforeEach(({ page, site }) => page.goto(site));

/** A square tube, as Cura writes it. */
function tube(layers: number): string {
  const sides = (e: number) => ["X120", "Y120", "X100", "Y100"].map((to, i) => `G1 ${to} E${e + i + 1}\n`).join("");
  const layer = (i: number) => `;LAYER:${i}\nG0 X100 Y100 Z${0.3 * (i + 1)}\n;TYPE:WALL-OUTER\n${sides(4 * i)}`;
  return `;FLAVOR:Marlin\n;TIME:600\n;Generated with <i>Cura</i> 5\nG28\n${Array.from({ length: layers }, (_, i) => layer(i)).join("")}`;
}

test("the G-code pane follows the preview, and leads it", FLAT, async ({ page }) => {
  await open(page, "step.stl", STEP);
  const { text } = await save(page);
  await button(page, "List the G-code").click();
  const current = page.locator(".listing [aria-current=true]");
  await field(page, "Layer").fill("2");
  await expect(page.locator(".code-pane")).toContainText("G-code of layer 2");
  await expect(current).toBeInViewport();
  await field(page, "Moves").fill("5");
  await expect(current).toBeInViewport();
  expect(text.split(";LAYER_CHANGE")[2]).toContain(`\n${await current.locator("span").textContent()}\n`);
  await page.locator(".listing").press("ArrowDown");
  await expect(field(page, "Moves")).toHaveValue("6");
  await redraws(page, () => page.locator(".listing [aria-current=true] ~ div", { hasText: /G1 X/ }).nth(3).click());
  await expect(field(page, "Moves")).toHaveValue("10");
  await expectAccessible(page);
});

test(
  "another slicer's file is shown as not ours, with nothing to download, and the plate is kept",
  FLAT,
  async ({ page }) => {
    await open(page, "step.stl", STEP);
    await sliced(page);
    await drop(page.locator("body"), "tube.gcode", tube(7));
    await expect(page.getByRole("status")).toContainText("not sliced here");
    await expect(page.locator(".viewed dd")).toHaveText(["<i>Cura</i> 5", "10 min", "7", "2.1 mm", "0.07 cm³"]);
    await expect(page.locator(".header .title")).toHaveText("tube.gcode");
    await expect(button(page, /Download|Send|Add a pause/)).toHaveCount(0);
    await expect(field(page, "Layer")).toHaveValue("7");
    expect((await picture(page)).warm).toBeGreaterThan(0.01);
    await expectAccessible(page);

    await open(page, "two.gcode.3mf", zip({ "Metadata/plate_10.gcode": tube(4), "Metadata/plate_2.gcode": tube(3) }));
    await expect(field(page, "Layer")).toHaveValue("3");
    await field(page, "Plate").selectOption("1");
    await expect(field(page, "Layer")).toHaveValue("4");
    await button(page, "Back to my plate").click();
    expect((await save(page)).text).toBe(cli("step.stl", STEP));

    await open(page, "empty.gcode", "G28\n");
    await expect(page.getByRole("alert")).toContainText("empty.gcode: the file has no move that lays plastic");
    await open(page, "tube.gcode", tube(2));
    await expect(field(page, "Layer")).toHaveValue("2");
    await open(page, "step.stl", STEP);
    await sliced(page);
    await expect(field(page, "Layer")).toHaveValue("30");
  },
);

test("a bead whose ends are at two heights is drawn sloping, and is coloured by its thickness", async ({ page }) => {
  const ramp = (z: number) =>
    `M83\n;LAYER_CHANGE\n;WIDTH:3\n;HEIGHT:1\nG1 X100 Y100 Z${z}\nG1 X110 Z${(z + 11) / 2} E8\nG1 X120 Z11 E16\n`;
  const tallness = async (z: number) => {
    await open(page, `ramp${z}.gcode`, ramp(z));
    await expect(page.locator(".viewed")).toContainText(new RegExp(`ramp${z}.*Layers`, "s"));
    await button(page, "Fit the view").click();
    // From the side.
    for (const key of ["ArrowUp", "ArrowUp", "ArrowUp", "ArrowRight", "ArrowRight", "ArrowRight"])
      await canvas(page).press(key);
    const { span } = await picture(page);
    return span[1] / span[0];
  };
  expect(await tallness(11)).toBeLessThan(0.2);
  expect(await tallness(1)).toBeGreaterThan(0.4);
  await page.getByText("Legend").click();
  await redraws(page, () => field(page, "Colour by").selectOption("thickness"));
  await expect(page.locator(".ramp small")).toHaveText(["0.57", "mm", "1.15"]);
});

test("curved layers show the head's cone, and have a step of their own in Explain", async ({ page }) => {
  const settings = { layer_surface: "formula", layer_formula: "x / 10", nozzle_clearance_height: 4 };
  await openAll(page, { "post.stl": box(8, 8, 6), "curved.json": JSON.stringify(settings) });
  await sliced(page);
  await field(page, "Layer").fill("20");
  expect((await picture(page)).cool).toBeGreaterThan(0.02);
  await button(page, "Explain").click();
  await redraws(page, () => button(page, "6: Curve it").click());
  await expect(page.locator(".explain")).toContainText(/runs from\s+3\.\d+ to 3\.\d+\s+mm/);
  await field(page, "Layer").fill("1");
  await expect(button(page, "6: Order")).toBeVisible();
});
