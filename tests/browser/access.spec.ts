/** Everyone can use it. */

import { button, canvas, expect, expectAccessible, field, FLAT, open, sliced, STEP, test } from "./support";

for (const colorScheme of ["light", "dark"] as const) {
  test(
    `axe finds nothing serious in the ${colorScheme} theme`,
    colorScheme === "dark" ? FLAT : {},
    async ({ page, site }) => {
      await page.emulateMedia({ colorScheme });
      await page.goto(site);
      await open(page, "empty.stl", "");
      await expect(page.getByRole("alert")).toBeVisible();
      await expectAccessible(page);

      await open(page, "step.stl", STEP);
      await sliced(page);
      for (const name of ["Legend", "Infill pattern", "G-code"]) await page.getByText(name, { exact: true }).click();
      await expectAccessible(page);
      const tours = [["Models"], ["Tools"], ["Explain", "7: G-code"], ["Share"], ["Close", "Create", "Your formula"]];
      for (const names of tours) {
        for (const name of names) await button(page, name).click();
        await sliced(page);
        await expectAccessible(page);
      }
    },
  );
}

test("the keyboard alone gets from a sample to its download", FLAT, async ({ page, site }) => {
  await page.goto(site);
  const tabTo = async (target: ReturnType<typeof button>) => {
    for (let i = 0; i < 80 && !(await target.evaluate((element) => element.matches(":focus"))); i++) {
      await page.keyboard.press("Tab");
    }
    await expect(target).toBeFocused();
  };
  await tabTo(button(page, "Toadstool"));
  await page.keyboard.press("Enter");
  await expect(page.getByRole("status").first()).toContainText(/Sliced: \d+ min/);
  await tabTo(canvas(page));
  await page.keyboard.press("PageDown");
  await expect(field(page, "Layer")).toHaveAttribute("aria-valuetext", "169 of 170, at 33.8 mm");
  await tabTo(button(page, "Download"));
  await page.keyboard.press("Enter");
  await page.keyboard.type("generic marlin");
  await tabTo(button(page, "Generic Marlin"));
  const [download] = await Promise.all([page.waitForEvent("download"), page.keyboard.press("Enter")]);
  expect(download.suggestedFilename()).toMatch(/^toadstool_.*\.gcode$/);
});

test("on a phone, the totals and Download are in view and nothing spills sideways", async ({ page, site }) => {
  await page.setViewportSize({ width: 360, height: 680 });
  await page.goto(site);
  await open(page, "step.stl", STEP);
  await sliced(page);
  for (const part of [
    button(page, "Download"),
    page.locator(".summary dl"),
    button(page, "Dark theme"),
    canvas(page),
  ]) {
    await expect(part).toBeInViewport({ ratio: 1 });
  }
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
});
