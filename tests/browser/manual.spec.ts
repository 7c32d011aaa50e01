/** The manual that is built beside the page. */

import { dirname } from "node:path";
import { pathToFileURL } from "node:url";
import type { Page } from "@playwright/test";
import { button, copySite, expect, expectAccessible, field, FLAT, test, unfold } from "./support";

const title = (manual: Page) => manual.getByRole("heading", { level: 1 });

async function follow(page: Page, name: string): Promise<Page> {
  const link = page.getByRole("link", { name, exact: true });
  return (await Promise.all([page.context().waitForEvent("page"), link.click()]))[0];
}

async function search(manual: Page, words: string): Promise<void> {
  await field(manual, "Search the manual").fill(words);
  await field(manual, "Search the manual").press("Enter");
}

test(
  "a first visit does without it, and then it works offline, under a path",
  FLAT,
  async ({ page, context, host }) => {
    const fetched: string[] = [];
    context.on("request", (request) => fetched.push(request.url()));
    await page.goto(`${await host(dirname(copySite("school/slicer")))}slicer/`);
    await page.waitForFunction(() => navigator.serviceWorker.controller);
    expect(fetched.filter((url) => /(manual\.html|embed\.js)/.test(url))).toEqual([]);
    await page.reload();
    const later = ["manual.html", "iso-slicer.js", "embed.js", "isoslice-rest.wasm"];
    for (const name of later) {
      await expect
        .poll(() => page.evaluate(async (name) => !!(await caches.match(name, { ignoreSearch: true })), name))
        .toBe(true);
    }
    await context.setOffline(true);
    const manual = await follow(page, "Help");
    await expect(title(manual)).toHaveText("The isoslice manual");
    await manual.waitForLoadState();
    await field(manual, "Search the manual").fill("<b>brim");
    await expectAccessible(manual);

    // Every link within it, and from every group of settings, leads somewhere.
    await page
      .locator(".all .group")
      .evaluateAll((groups) => groups.forEach((group) => group.toggleAttribute("open", true)));
    await expect(page.locator(".all .group .help")).toHaveCount(await page.locator(".all .group").count());
    const hashes = (page: Page) =>
      page
        .locator("a[href*='#']:not([href^=https])")
        .evaluateAll((all) => all.map((a) => (a as HTMLAnchorElement).hash));
    const wanted = [...(await hashes(page)), ...(await hashes(manual))];
    expect(
      await manual.evaluate((all) => all.filter((hash) => !document.getElementById(hash.slice(1))), wanted),
    ).toEqual([]);

    await search(manual, "stringng");
    await expect(title(manual)).toHaveText("When a print goes wrong");

    const lessons = await manual.locator("article:has(iso-slicer)").evaluateAll((all) => all.map(({ id }) => id));
    expect(lessons.length).toBeGreaterThan(3);
    for (const id of lessons) {
      await manual.locator(`nav [href="#${id}"]`).click();
      const example = manual.locator(`#${id} iso-slicer`);
      await example.scrollIntoViewIfNeeded();
      await expect(example.locator(".summary .status")).toContainText(/\d+ layers/);
    }
  },
);

test("the single file has it too, and it suits a phone", FLAT, async ({ page }) => {
  await page.goto(pathToFileURL("www/dist/isoslice.html").href);
  await unfold(page, "Supports");
  const manual = await follow(page, "Supports in the manual");
  await expect(title(manual)).toHaveText("Supports and rafts");
  await expect(manual.getByRole("img")).toHaveJSProperty("naturalWidth", 1200);
  await manual.setViewportSize({ width: 360, height: 640 });
  await button(manual, "Pages").click();
  await manual.getByRole("navigation").getByRole("link", { name: "Walls" }).click();
  await expect(title(manual)).toHaveText("Walls");
  await search(manual, "tree_support_branch_angle");
  await expect(manual.locator("#settings-reference--supports")).toBeInViewport();
  expect(await manual.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  await manual.evaluate(() => history.back());
  await expect(title(manual)).toHaveText("Walls");
});
