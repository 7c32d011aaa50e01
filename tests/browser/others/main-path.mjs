// The main path in Firefox and WebKit, served and from the disk: `./build.sh browsers`. It leaves a picture of each run.

import assert from "node:assert/strict";
import { mkdirSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";

import { gear } from "../../../benches/models.mjs";
import { cli } from "../../node/support.mjs";
import { serve } from "../serve.mjs";
import { firefox, until, webkit } from "./drivers.mjs";

const FOLDER = resolve("test-results/other-browsers");
const model = gear(12, 4, 16);
mkdirSync(FOLDER, { recursive: true });
writeFileSync(`${FOLDER}/gear.stl`, model);
const expected = String(cli({ "gear.stl": model }, ["slice", "gear.stl", "-o", "out.gcode"], ["out.gcode"])[0]);

/** In the page: keeps what would be saved, and what goes wrong. */
function watch() {
  Object.assign(window, { saved: null, faults: [] });
  addEventListener("error", ({ message }) => window.faults.push(message));
  addEventListener("unhandledrejection", ({ reason }) => window.faults.push(String(reason)));
  const [blobs, create] = [new Map(), URL.createObjectURL];
  URL.createObjectURL = (blob) => {
    const url = create(blob);
    blobs.set(url, blob);
    return url;
  };
  HTMLAnchorElement.prototype.click = function () {
    window.saved = blobs.get(this.href);
  };
}

/** In the page: the share of the finished picture that has the walls' warm colours. */
function warmShare() {
  const canvas = document.querySelector(".stage > canvas[aria-busy=false]");
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  return data.filter((red, i) => i % 4 === 0 && red - data[i + 2] > 50).length / (data.length / 4);
}

/** @param {import("./drivers.mjs").Driver} driver */
async function mainPath(driver, url, picture) {
  const run = async (code, ...args) =>
    JSON.parse(
      await driver.evaluate(`(async () => JSON.stringify(await (${code})(...${JSON.stringify(args)}) ?? null))()`),
    );
  const boxOf = (selector) =>
    until(selector, () => run((selector) => document.querySelector(selector)?.getBoundingClientRect(), selector));
  const at = (x, y) => ({ type: "pointerMove", x: Math.round(x), y: Math.round(y) });
  const press = (from, ...path) =>
    driver.mouse([from, { type: "pointerDown", button: 0 }, ...path, { type: "pointerUp", button: 0 }]);
  const click = (selector) =>
    boxOf(selector).then(({ x, y, width, height }) => press(at(x + width / 2, y + height / 2)));
  const valueOf = (name) => run((name) => document.querySelector(`input[aria-label="${name}"]`).valueAsNumber, name);
  const DOWNLOAD = ".summary .primary:enabled";

  await driver.goto(url);
  await run(watch);
  try {
    await driver.choose("input[type=file]", `${FOLDER}/gear.stl`);
    await boxOf(DOWNLOAD);
    await until("the preview", async () => (await run(warmShare)) > 0.02);

    // Each thumb is dragged along the track, from its own end.
    const [layers, track] = [await valueOf("Layer"), await boxOf(".track")];
    const along = (share) => at(track.x + track.width / 2, track.bottom - 9 - share * (track.height - 18));
    await press(along(1), along(0.9), along(0.75));
    await press(along(0), along(0.1), along(0.25));
    for (const [name, share] of Object.entries({ Layer: 0.75, "Lowest shown": 0.25 })) {
      const value = await valueOf(name);
      assert.ok(Math.abs(value - 1 - share * (layers - 1)) <= 1, `${name} is ${value} of ${layers}`);
    }

    await click(DOWNLOAD);
    await run(() => document.querySelector(".printers [aria-pressed=true]").click());
    assert.ok((await until("the file", () => run(() => window.saved?.text()))) === expected, "the same bytes");
    assert.deepEqual(await run(() => window.faults), []);

    const manual = await run(() => document.querySelector(".header a").href);
    await driver.goto(manual);
    const shows = (page) =>
      until(`the manual's page ${page}`, async () => {
        const shown = await run(() =>
          [...document.querySelectorAll("article")].filter((one) => one.offsetHeight).map((one) => one.id),
        );
        return String(shown) === page;
      });
    await shows("index");
    await run(() => document.querySelector('nav [href="#walls"]').click());
    await shows("walls");

    // The plate comes back, and is drawn with its handles.
    await driver.goto(url);
    await boxOf(DOWNLOAD);
    await click(".views button");
    await boxOf(".knob");
  } finally {
    writeFileSync(`${FOLDER}/${picture}.png`, await driver.screenshot(), "base64");
  }
}

for (const launch of [firefox, webkit]) {
  for (const place of ["served", "index.html", "isoslice.html"]) {
    test(`${launch.name}, ${place}`, async (t) => {
      const server = place === "served" ? await serve() : null;
      t.after(() => server?.stop());
      const driver = await launch();
      t.after(() => driver.close());
      await mainPath(driver, server?.url ?? pathToFileURL(`www/dist/${place}`).href, `${launch.name}-${place}`);
    });
  }
}
