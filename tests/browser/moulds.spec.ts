/** The two-part mould: its looks, its undercuts, and slicing it. */

import { gear } from "../../benches/models.mjs";
import { box, button, enter, expect, field, laid, open, picture, redraws, save, test } from "./support";

test.beforeEach(({ page, site }) => page.goto(site));

test("a mould is shown cut and cooled, and is sliced with thick walls and no support", async ({ page }) => {
  await open(page, "tile.stl", box(12, 12, 3));
  await button(page, "Tools").click();
  await enter(page, "Channel diameter", 2);
  await enter(page, "Depth behind the wall", 3);
  await button(page, "Build the mould").click();
  await expect(page.getByText(/Nothing is undercut.*3 keys/)).toBeVisible();
  const show = (look: string) => redraws(page, () => field(page, "Show the mould").selectOption(look));
  await show("Section");
  const { warm, cool } = await picture(page);
  expect(Math.min(warm, cool)).toBeGreaterThan(0.0003);
  await redraws(page, () => field(page, "Cut from").selectOption("The side"));
  await show("Cooling");
  await expect(page.locator(".hint")).toContainText("mm from coolant");

  await button(page, "Slice it").click();
  await expect(page.locator(".title")).toContainText("tile-");
  const { text } = await save(page);
  expect(laid(text, /support/i)).toBe(0);
  expect(laid(text, /:perimeter/i)).toBeGreaterThan(2 * laid(text, /external/i));
});

test("a helical gear is shown where it would catch", async ({ page }) => {
  await open(page, "gear.stl", Buffer.from(gear(8, 4, 8)));
  await button(page, "Tools").click();
  await button(page, "Build the mould").click();
  await expect(page.getByText(/would catch on.*No quarter turn frees it/)).toBeVisible();
  await expect(page.locator(".hint")).toContainText("Where the mould would catch");
});
