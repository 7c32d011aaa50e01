// Draws the manual's pictures with the built site: `./build.sh pictures [NAME...]`. list.mjs says what each shows.

import { writeFileSync } from "node:fs";
import { chromium } from "@playwright/test";
import { launchOptions } from "../../tests/browser/chromium.mjs";
import { serve } from "../../tests/browser/serve.mjs";
import { PANELS, SCREENS } from "./list.mjs";
import { Studio } from "./studio.mjs";

/** In pixels. The manual's column is about 830 wide, so this stays sharp on a denser screen. */
const WIDTH = 1200;
const QUALITY = 0.72;

/** Runs in the browser. Sets PNG images in rows, each over its label, and gives the whole as WebP in base64. */
async function compose({ panels, columns, width, quality }) {
  const images = await Promise.all(
    panels.map(async ({ png }) => createImageBitmap(await (await fetch(`data:image/png;base64,${png}`)).blob())),
  );
  const [margin, caption] = panels[0].label ? [6, 40] : [0, 0];
  const across = width / columns - 2 * margin;
  const down = Math.round((across * images[0].height) / images[0].width);
  const row = margin + down + caption;
  const height = Math.ceil(panels.length / columns) * row;
  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  const pen = canvas.getContext("2d");
  Object.assign(pen, { fillStyle: "#fff", imageSmoothingQuality: "high", textAlign: "center", textBaseline: "middle" });
  pen.fillRect(0, 0, width, height);
  Object.assign(pen, { fillStyle: "#17222b", font: "22px Inter, system-ui, sans-serif" });
  images.forEach((image, i) => {
    const [middle, top] = [((i % columns) + 0.5) * (width / columns), Math.floor(i / columns) * row + margin];
    pen.drawImage(image, middle - across / 2, top, across, down);
    pen.fillText(panels[i].label ?? "", middle, top + down + caption / 2);
  });
  return canvas.toDataURL("image/webp", quality).split(",")[1];
}

const known = Object.keys({ ...SCREENS, ...PANELS });
const names = process.argv.length > 2 ? process.argv.slice(2) : known;
const unknown = names.find((name) => !known.includes(name));
if (unknown) throw new Error(`There is no picture "${unknown}". There are: ${known.join(", ")}.`);

const site = await serve();
const browser = await chromium.launch(launchOptions);
try {
  for (const name of names) {
    const { draw, columns, shape, density = 1 } = PANELS[name] ?? { draw: SCREENS[name] };
    const viewport = { width: WIDTH, height: 720 };
    const page = await browser.newPage({ viewport, deviceScaleFactor: density, serviceWorkers: "block" });
    page.setDefaultTimeout(120_000);
    const studio = new Studio(page, site.url, shape);
    await draw(studio);
    const { panels } = studio;
    const layout = { panels, columns: columns ?? panels.length, width: WIDTH, quality: QUALITY };
    const webp = Buffer.from(await page.evaluate(compose, layout), "base64");
    writeFileSync(new URL(`../../docs/pictures/${name}.webp`, import.meta.url), webp);
    console.log(`${name}: ${Math.round(webp.length / 1000)} kB`);
    await page.close();
  }
} finally {
  await browser.close();
  site.stop();
}
