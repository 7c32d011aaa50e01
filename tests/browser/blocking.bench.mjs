// Prints the longest task on the page's main thread while a model loads and slices:
//   node tests/browser/blocking.bench.mjs MODEL.stl
// It is wall time, so it includes any wait for a core. The thread's own CPU time is printed beside it.

import { chromium } from "@playwright/test";
import { launchOptions } from "./chromium.mjs";
import { serve } from "./serve.mjs";

const [model] = process.argv.slice(2);
if (!model) {
  console.error("usage: node tests/browser/blocking.bench.mjs MODEL.stl");
  process.exit(2);
}

const [site, browser] = [await serve(), await chromium.launch(launchOptions)];
try {
  const page = await browser.newPage({ viewport: { width: 1366, height: 768 } });
  page.setDefaultTimeout(600_000);
  const drawn = () => page.locator(".stage > canvas[aria-busy=false]").waitFor();
  await page.goto(site.url, { waitUntil: "networkidle" });
  await drawn();

  await browser.startTracing(page, { categories: ["toplevel", "__metadata", "blink.user_timing"] });
  await page.evaluate(() => performance.mark("start"));
  const began = performance.now();
  await page.locator("input[type=file]").setInputFiles(model);
  await page.locator(".summary button.primary:enabled").waitFor();
  const sliced = performance.now() - began;
  await drawn();
  const { traceEvents } = JSON.parse(String(await browser.stopTracing()));

  const { pid, tid } = traceEvents.find(({ name }) => name === "start");
  const tasks = traceEvents.filter((event) => event.pid === pid && event.tid === tid && event.name.endsWith("RunTask"));
  const longest = (field) => Math.round(tasks.reduce((most, task) => Math.max(most, task[field] ?? 0), 0) / 1000);
  console.log(`sliced in ${Math.round(sliced)} ms, over ${tasks.length} tasks on the main thread`);
  console.log(`longest task: ${longest("dur")} ms (most CPU time in one: ${longest("tdur")} ms)`);
} finally {
  await browser.close();
  site.stop();
}
