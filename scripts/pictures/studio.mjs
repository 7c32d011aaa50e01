// Drives the page as a user would, and keeps what it shows.

import { expect } from "@playwright/test";

const patiently = expect.configure({ timeout: 120_000 });

/** Runs in the browser. Gives the canvas as PNG in base64, cut to what is coloured, as the bed is grey. */
function cutOut(canvas, { window, shape }) {
  const { data, width, height } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  const [leastColour, margin] = [45, 0.04];
  let [left, top, right, bottom] = [width, height, 0, 0];
  for (let at = 0; at < data.length; at += 4) {
    const [red, green, blue, alpha] = data.subarray(at, at + 4);
    if (alpha < 255 || Math.max(red, green, blue) - Math.min(red, green, blue) < leastColour) continue;
    const [x, y] = [(at / 4) % width, Math.floor(at / 4 / width)];
    [left, top, right, bottom] = [Math.min(left, x), Math.min(top, y), Math.max(right, x), Math.max(bottom, y)];
  }
  if (window) [left, top, right, bottom] = window.map((share, i) => share * (i % 2 ? height : width));
  const across = Math.max(right - left, (bottom - top) / shape) * (1 + 2 * margin);
  const piece = Object.assign(document.createElement("canvas"), { width: across, height: across * shape });
  piece.getContext("2d").drawImage(canvas, (piece.width - left - right) / 2, (piece.height - top - bottom) / 2);
  return piece.toDataURL().split(",")[1];
}

export class Studio {
  /** What has been kept, each as `{ png, label }`. */
  panels = [];

  /** `shape` is the height over the width of each view that is kept. */
  constructor(page, site, shape) {
    this.shape = shape;
    this.page = page;
    this.site = site;
    this.canvas = page.locator(".stage > canvas");
  }

  /** The page, as a first visit finds it. */
  async visit(settings) {
    await this.page.goto(this.site + (settings ? `#v=1&settings=${JSON.stringify(settings)}` : ""));
  }

  /** Slices a mesh, a description or the sample of that name in a fresh element, with no skirt. */
  async slice(model, settings = {}, view = "preview") {
    if (this.page.url() === "about:blank") {
      await this.page.goto(`${this.site}manual.html`);
      await this.page.waitForFunction(() => customElements.get("iso-slicer"));
    }
    const attributes = { view, theme: "light", settings: JSON.stringify({ skirt_loops: 0, ...settings }) };
    await this.page.evaluate((attributes) => {
      const element = document.createElement("iso-slicer");
      for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
      element.style.height = "100vh";
      document.body.replaceChildren(element);
    }, attributes);
    if (typeof model === "string") await this.press(model);
    else await this.open({ model });
    await this.sliced();
  }

  async open(models) {
    const files = Object.entries(models).map(([name, model]) => ({
      name: model.solid ? `${name}.json` : `${name}.stl`,
      mimeType: "",
      buffer: Buffer.from(model.solid ? JSON.stringify(model) : model),
    }));
    await this.page.locator("input[type=file]").setInputFiles(files);
  }

  sliced() {
    return patiently(this.page.getByRole("button", { name: "Download", exact: true })).toBeEnabled();
  }

  press(name) {
    return this.page.getByRole("button", { name, exact: true }).click();
  }

  field(name) {
    return this.page.getByLabel(name, { exact: true }).first();
  }

  layer(number) {
    return this.page.getByRole("slider", { name: "Layer", exact: true }).fill(String(number));
  }

  /** Presses keys with the view focused: arrows turn it, and + zooms. */
  async keys(...keys) {
    for (const key of keys) await this.canvas.press(key);
  }

  /** Keeps the view. `window` is the left, top, right and bottom of what to keep, as shares of it. */
  async keep(label, window) {
    await this.#drawn();
    this.panels.push({ label, png: await this.canvas.evaluate(cutOut, { window, shape: this.shape }) });
  }

  async keepScreen() {
    await this.page.mouse.move(0, 0);
    await this.canvas.blur();
    await this.#drawn();
    this.panels.push({ png: (await this.page.screenshot()).toString("base64") });
  }

  /** Explain asks a worker for its lines, so a finished picture may still be followed by another. */
  async #drawn() {
    let last;
    const isSteady = async () => {
      await patiently(this.canvas).toHaveAttribute("aria-busy", "false");
      const before = last;
      last = await this.canvas.evaluate((canvas) => canvas.toDataURL());
      return last === before;
    };
    await patiently.poll(isSteady, { intervals: [400] }).toBe(true);
  }
}
