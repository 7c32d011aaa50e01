/** Warnings are worth reading. */

import { readFileSync, writeFileSync } from "node:fs";
import { prusaProject } from "./fixtures";
import {
  box,
  boxes,
  button,
  canvas,
  copySite,
  enter,
  expect,
  expectAccessible,
  field,
  FLAT,
  link,
  models,
  open,
  openAll,
  save,
  sliced,
  STEP,
  test,
} from "./support";

// prettier-ignore
const FLOATING = boxes([[0, 0, 0], [10, 10, 6]], [[14, 0, 3], [24, 10, 6]]);
/** A block with a fin that is too thin to print. */
// prettier-ignore
const FINNED = boxes([[0, 0, 0], [20, 20, 6]], [[19, 10, 0], [24, 10.04, 4]]);

test("a trifle goes to the details, and greets nobody", FLAT, async ({ page, site }) => {
  await page.goto(site);
  await open(page, "finned.stl", FINNED);
  await sliced(page);
  await expect(page.locator(".notice")).toHaveCount(0);
  await page.getByText("Details").click();
  await expect(page.locator(".trifles")).toContainText("too thin to print");
  await expectAccessible(page);
});

test("the worst warning comes first, each names its model, and none covers the view", FLAT, async ({ page, site }) => {
  await page.goto(site);
  await openAll(page, { "floating.stl": FLOATING, "a.stl": box(10, 10, 2), "b.stl": box(10, 10, 2) });
  await expect(page.locator(".notice")).toContainText(/floating\.stl: .*mid-air/);
  await button(page, "Models").click();
  for (const i of [1, 2]) {
    await models(page).nth(i).click();
    for (const axis of "XY") await enter(page, `Position ${axis}`, 40 + i);
  }
  await expect(page.locator(".notice")).toContainText("overlap");
  await button(page, /^\d more$/).click();
  await expect(page.locator(".notice")).toContainText([/a\.stl.*b\.stl/, "mid-air"]);

  for (const size of [
    { width: 1366, height: 768 },
    { width: 360, height: 680 },
  ]) {
    await page.setViewportSize(size);
    const [view, cards] = [(await canvas(page).boundingBox())!, (await page.locator(".notices").boundingBox())!];
    expect(cards.x + cards.width <= view.x || cards.y >= view.y + view.height).toBe(true);
  }
});

test(
  "a message calls a setting what the form does, and advises nothing that is locked",
  FLAT,
  async ({ page, site }) => {
    await page.goto(site);
    await open(page, "layer_height.stl", STEP);
    await enter(page, "Layer height", 0.35);
    await expect(page.locator(".notice")).toContainText("“Layer height”");
    await enter(page, "Layer height", 1.5);
    await expect(page.getByRole("alert")).toContainText("“Layer height”");
    await expect(page.getByRole("alert")).not.toContainText("_");

    await page.goto(link(site, {}, { lock: "all", max_grams: "0.1" }));
    await expect(field(page, "Supports")).toBeDisabled();
    await open(page, "floating.stl", FLOATING);
    await expect(page.locator(".notice")).toContainText(["Make the model smaller.", "Supports are locked"]);
    await expect(button(page, "Turn on supports")).toHaveCount(0);
  },
);

test("a worker that cannot start is not said to lack memory", FLAT, async ({ page, host }) => {
  const folder = copySite("site");
  writeFileSync(`${folder}/worker.js`, readFileSync(`${folder}/worker.js`, "utf8").slice(0, 200));
  await page.goto(await host(folder));
  await open(page, "step.stl", STEP);
  await expect(page.getByRole("alert").first()).toContainText("A worker could not start");
  await expect(page.locator(".notices")).not.toContainText("memory");
});

test(
  "a worker that panics says where, and is not said to lack memory",
  FLAT,
  async ({ page, site, expectedErrors }) => {
    expectedErrors.push(/panicked at/);
    await page.goto(site);
    await open(page, "step.stl", STEP);
    await sliced(page);
    for (const worker of page.workers()) {
      // What the engine does when it panics, at the next moment that it hands over a text.
      await worker.evaluate(() => {
        TextDecoder.prototype.decode = () => {
          console.error("panicked at src/walls.rs:1:2:\nindex out of bounds\n\nStack:");
          throw new WebAssembly.RuntimeError("unreachable");
        };
      });
    }
    await enter(page, "Infill density", 35);
    await expect(page.getByRole("alert")).toContainText(
      "a fault in isoslice (panicked at src/walls.rs:1:2: index out of bounds)",
    );
    await expect(page.getByRole("alert")).not.toContainText("memory");
  },
);

test("a zip leads to the other plates that have warnings", FLAT, async ({ page, site }) => {
  await page.goto(site);
  await openAll(page, { "floating.stl": FLOATING, "step.stl": STEP });
  await button(page, "Models").click();
  await models(page).last().click();
  await field(page, "On plate").selectOption({ label: "A new plate" });
  await save(page, /^Download all/);
  await button(page, "Show Plate 1").click();
  await expect(page.locator(".notice")).toHaveText([/mid-air/]);
});

test("a long list of what a project loses is folded away", FLAT, async ({ page, site }) => {
  const settings = Object.fromEntries(["one", "two", "three", "four", "five"].map((name) => [`knob_${name}`, "1"]));
  await page.goto(site);
  // prettier-ignore
  await open(page, "knobs.3mf", prusaProject({ name: "block", part: [[0, 0, 0], [9, 9, 2]], settings }));
  await expect(page.locator(".notice p")).toHaveText(/^Left out 5 settings[^_]*$/);
  await page.getByText("Which").click();
  await expect(page.getByText(/knob five/)).toBeVisible();
});
