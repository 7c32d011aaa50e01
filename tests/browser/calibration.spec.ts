/** Setting a printer up: its nozzle, and calibration prints. */

import {
  button,
  cli,
  drop,
  expect,
  expectAccessible,
  field,
  FLAT,
  open,
  plateTabs,
  save,
  STEP,
  test,
  unfold,
} from "./support";

test(
  "a nozzle and its layer heights stay with the printer, which says where its facts came from",
  FLAT,
  async ({ page, site }) => {
    await page.goto(site);
    await open(page, "step.stl", STEP);
    await field(page, "Printer").selectOption("prusa-mini");
    await unfold(page, "About this printer");
    await expect(page.locator(".about p")).toContainText("Prusa");
    await field(page, "Nozzle").selectOption("0.8 nozzle");
    expect((await save(page)).text).toMatch(/^; layer_height = 0\.4$.*^; nozzle_diameter = 0\.8$/ms);
    await field(page, "Printer").selectOption("generic-klipper");
    expect((await save(page)).text).toBe(cli("step.stl", STEP, "--printer", "generic-klipper"));
  },
);

test(
  "a tower gets a plate of its own, follows the material, and leaves nothing behind",
  FLAT,
  async ({ page, site }) => {
    const temperatures = async () =>
      [
        ...(await save(page)).text
          .split(";LAYER_CHANGE")
          .slice(2)
          .join("")
          .matchAll(/^M104 S([1-9]\d+)/gm),
      ].map(([, degrees]) => +degrees);
    await page.goto(site);
    await open(page, "step.stl", STEP);
    await unfold(page, "Calibration prints");
    await field(page, "Calibration print").selectOption("temperature");
    for (const [name, value] of Object.entries({ From: "215", To: "205", Step: "10" }))
      await field(page, name).fill(value);
    await button(page, "Make the print").click();
    await expect(plateTabs(page)).toHaveCount(2);
    expect(await temperatures()).toEqual([215, 205]);
    await expectAccessible(page);
    await field(page, "Best value").selectOption("205");

    await page.reload();
    await unfold(page, "Calibration prints");
    await expect(field(page, "Best value")).toHaveValue("205");
    await field(page, "Material").selectOption("petg");
    await expect(page.getByRole("alert")).toContainText("made for another");
    await expect(button(page, "Download")).toBeDisabled();
    await button(page, "Make it again").click();
    await expect(page.getByRole("alert")).toHaveCount(0);
    await expect(field(page, "Best value").locator("option").first()).toHaveText(/^2[3-6]\d/);
    await expect(plateTabs(page)).toHaveCount(2);

    await field(page, "Material").selectOption("pla");
    await button(page, "Models").click();
    await button(page, "Delete").click();
    await drop(page.locator("body"), "step.stl", STEP);
    expect((await save(page)).text).toBe(cli("step.stl", STEP, "--set", "nozzle_temperature=205"));
  },
);
