/** Workers read a large file as a stream, in parts. */

import { ball } from "../../benches/models.mjs";
import { launchOptions } from "./chromium.mjs";
import { FLAT, cli, expect, open, save, sliced, test } from "./support";

declare const gc: () => void;

test.use({ launchOptions: { ...launchOptions, args: [...launchOptions.args, "--js-flags=--expose-gc"] } });

test("a large STL is read to its end while the workers collect garbage", FLAT, async ({ page, site }) => {
  await page.goto(site);
  await expect.poll(() => page.workers().length).toBeGreaterThan(0);
  for (const worker of page.workers()) await worker.evaluate(() => void setInterval(gc, 10));
  const file = Buffer.from(ball(200_000, 6));
  await open(page, "ball.stl", file);
  await sliced(page);
  expect((await save(page)).text).toBe(cli("ball.stl", file));
});
