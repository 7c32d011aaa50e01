/** What the browser tests share. Every test fails on a console error, and on a request to a host that it did not start. */

import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { AxeBuilder } from "@axe-core/playwright";
import { test as base, expect, type Locator, type Page } from "@playwright/test";
import { BOX_TRIANGLES, cornerOf, type Box, type Triple } from "./fixtures";
import { serve } from "./serve.mjs";

export { expect };

interface Fixtures {
  /** Serves a folder until the test ends, and gives its address. */
  host: (folder: string) => Promise<string>;
  /** The address of www/dist. */
  site: string;
  /** Console errors that the test brings about on purpose. */
  expectedErrors: RegExp[];
}

/** Marks a test that runs as in a browser with no WebGL. Tests that are not about the 3D view are quicker so. */
export const FLAT = { tag: "@flat" };

function hideWebGL() {
  const original = HTMLCanvasElement.prototype.getContext;
  HTMLCanvasElement.prototype.getContext = function (this: HTMLCanvasElement, kind: string) {
    return kind === "2d" ? original.call(this, kind) : null;
  } as typeof original;
}

export const test = base.extend<Fixtures, { siteServer: string }>({
  // Starting a server takes as long as a short test does. Each test still has storage of its own.
  siteServer: [
    // eslint-disable-next-line no-empty-pattern
    async ({}, use) => {
      const { url, stop } = await serve();
      await use(url);
      stop();
    },
    { scope: "worker" },
  ],
  // eslint-disable-next-line no-empty-pattern
  expectedErrors: ({}, use) => use([]),
  host: [
    async ({ context, expectedErrors, siteServer }, use) => {
      const servers: Awaited<ReturnType<typeof serve>>[] = [];
      const faults: string[] = [];
      if (test.info().tags.includes(FLAT.tag)) await context.addInitScript(hideWebGL);
      context.on("console", (message) => message.type() === "error" && faults.push(message.text()));
      context.on("weberror", (error) => faults.push(String(error.error().stack)));
      context.on("request", (request) => {
        const url = request.url();
        const own =
          /^(blob|data|file):/.test(url) ||
          [siteServer, ...servers.map(({ url }) => url)].some((own) => url.startsWith(own));
        if (!own) faults.push(`request to ${url}`);
      });
      await use(async (folder) => servers[servers.push(await serve(folder)) - 1].url);
      for (const server of servers) server.stop();
      expect(faults.filter((fault) => !expectedErrors.some((pattern) => pattern.test(fault)))).toEqual([]);
    },
    { auto: true },
  ],
  site: ({ siteServer }, use) => use(siteServer),
});

/** An ASCII STL file of boxes, each from its least corner to its greatest. */
export function boxes(...list: Box[]): string {
  const facets = list.flatMap((box) => {
    const vertex = (corner: number) => `vertex ${cornerOf(box, corner).join(" ")}`;
    return BOX_TRIANGLES.map(
      (corners) => `facet normal 0 0 0\nouter loop\n${corners.map(vertex).join("\n")}\nendloop\nendfacet\n`,
    );
  });
  return `solid boxes\n${facets.join("")}endsolid boxes\n`;
}

export const box = (...size: Triple) => boxes([[0, 0, 0], size]);

/** A slab with a tower on one end: 30 layers that differ. */
// prettier-ignore
export const STEP = boxes([[0, 0, 0], [20, 12, 3]], [[0, 0, 1], [8, 12, 6]]);

/** Writes a file among the test's own, and gives its path. */
export function write(name: string, content: string | Buffer): string {
  const path = test.info().outputPath(name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content);
  return path;
}

/** Copies the built site among the test's own files. */
export function copySite(name: string): string {
  const path = test.info().outputPath(name);
  cpSync("www/dist", path, { recursive: true });
  return path;
}

/** What the command line prints. */
export function isoslice(...args: string[]): string {
  const program = process.env.ISOSLICE_CLI ?? "target/release/isoslice";
  const env = { ...process.env, SOURCE_DATE_EPOCH: undefined };
  return execFileSync(program, args, { env, stdio: "pipe", encoding: "utf8" });
}

/** The command line's G-code for a model. */
export function cli(name: string, model: string | Buffer, ...flags: string[]): string {
  const output = test.info().outputPath("cli.gcode");
  isoslice("slice", write(`cli/${name}`, model), "-o", output, ...flags);
  return readFileSync(output, "utf8");
}

export type Scope = Page | Locator;
const pageOf = (scope: Scope) => ("page" in scope ? scope.page() : scope);

export const button = (scope: Scope, name: string | RegExp) => scope.getByRole("button", { name, exact: true });
export const field = (scope: Scope, name: string) => scope.getByLabel(name, { exact: true }).first();
export const canvas = (scope: Scope) => scope.locator(".stage > canvas");
export const sliced = (scope: Scope) => expect(button(scope, "Download")).toBeEnabled();

export const open = (scope: Scope, name: string, content: string | Buffer) => openAll(scope, { [name]: content });

export async function openAll(scope: Scope, files: Record<string, string | Buffer>): Promise<void> {
  const list = Object.entries(files).map(([name, bytes]) => ({ name, mimeType: "", buffer: Buffer.from(bytes) }));
  await scope.locator("input[type=file]").setInputFiles(list);
}

/** The address of the page with settings and rules, as a teacher hands it out. */
export const link = (site: string, settings: object, rest: Record<string, string> = {}) =>
  `${site}#${new URLSearchParams({ v: "1", ...rest, settings: JSON.stringify(settings) })}`;

/** What is shown beside Download as unusual. */
export const unusual = (scope: Scope) => scope.locator(".unusual li");
export const plateTabs = (scope: Scope) => scope.locator(".plates .tabs button");
export const models = (scope: Scope) => scope.locator(".list button");

/** Opens a part of a panel that folds away. */
export const unfold = (scope: Scope, title: string) => scope.locator("summary", { hasText: title }).click();

export async function drop(target: Locator, name: string, content: string, type = "drop"): Promise<void> {
  const dataTransfer = await target.page().evaluateHandle(
    ([name, content]) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([content], name));
      return transfer;
    },
    [name, content],
  );
  await target.dispatchEvent(type, { dataTransfer });
}

/** Presses a button that opens the file chooser, and chooses a file. */
export async function choose(scope: Scope, name: string, path: string): Promise<void> {
  const [chooser] = await Promise.all([pageOf(scope).waitForEvent("filechooser"), button(scope, name).click()]);
  await chooser.setFiles(path);
}

/** Presses a button that saves a file, and gives the file. If the page asks which printer it is, it is the chosen one. */
export async function save(scope: Scope, name: string | RegExp = "Download") {
  const answer = async () => {
    await button(scope, name).click();
    const chosen = scope.locator(".printers [aria-pressed=true]");
    if (await chosen.isVisible()) await chosen.click();
  };
  const [download] = await Promise.all([pageOf(scope).waitForEvent("download"), answer()]);
  const bytes = readFileSync(await download.path());
  return { name: download.suggestedFilename(), bytes, text: String(bytes) };
}

export async function enter(scope: Scope, name: string, value: string | number): Promise<void> {
  await field(scope, name).fill(String(value));
  await field(scope, name).blur();
}

/**
 * The finished picture: a hash of it, the shares of it that are of each hue, and the `span` and least `margin` in pixels of the
 * box round those. The bed is grey.
 */
export async function picture(scope: Scope) {
  await expect(canvas(scope)).toHaveAttribute("aria-busy", "false");
  return canvas(scope).evaluate((canvas: HTMLCanvasElement) => {
    const { data } = canvas.getContext("2d")!.getImageData(0, 0, canvas.width, canvas.height);
    const found = { hash: 0, warm: 0, cool: 0, red: 0 };
    const [low, high, size] = [
      [Infinity, Infinity],
      [0, 0],
      [canvas.width, canvas.height],
    ];
    for (let i = 0; i < data.length; i += 4) {
      found.hash = (Math.imul(found.hash, 31) + data[i] + 3 * data[i + 1] + 7 * data[i + 2]) | 0;
      if (Math.abs(data[i] - data[i + 2]) <= 50) continue;
      found[data[i] > data[i + 2] ? "warm" : "cool"] += 4 / data.length;
      if (data[i] > 3 * data[i + 1] && data[i + 2] > data[i + 1]) found.red += 4 / data.length;
      [(i / 4) % size[0], Math.floor(i / 4 / size[0])].forEach((at, axis) => {
        [low[axis], high[axis]] = [Math.min(low[axis], at), Math.max(high[axis], at)];
      });
    }
    const margin = Math.min(...low, size[0] - high[0], size[1] - high[1]);
    return { ...found, span: [high[0] - low[0], high[1] - low[1]], margin };
  });
}

/** Checks that an action changes the picture. */
export async function redraws(scope: Scope, action: () => Promise<unknown>): Promise<void> {
  const before = await picture(scope);
  await action();
  await expect.poll(async () => (await picture(scope)).hash).not.toBe(before.hash);
}

/** The box round the walls in some G-code. */
export function extent(gcode: string) {
  const [min, max] = [Array<number>(3).fill(Infinity), Array<number>(3).fill(-Infinity)];
  let [z, wall] = [0, false];
  for (const line of gcode.split("\n")) {
    if (line.startsWith(";Z:")) z = Number(line.slice(3));
    if (line.startsWith(";TYPE:")) wall = /perimeter/i.test(line);
    const [, x, y] = /^G1 X([\d.-]+) Y([\d.-]+).* E\d/.exec(line) ?? [];
    if (!wall || !x) continue;
    [+x, +y, z].forEach((value, i) => ([min[i], max[i]] = [Math.min(min[i], value), Math.max(max[i], value)]));
  }
  // The outer wall's centre line is half a bead inside the model.
  const size = [max[0] - min[0] + 0.45, max[1] - min[1] + 0.45, max[2]].map(Math.round);
  return { size, centre: [0, 1].map((i) => Math.round((min[i] + max[i]) / 2)) };
}

/** The G-code of each layer, with its height. */
export const layersOf = (gcode: string) =>
  gcode
    .split(";LAYER_CHANGE")
    .slice(1)
    .map((text) => ({ z: Number(/^;Z:(.*)/m.exec(text)![1]), text }));

/** The millimetres of filament that are laid in beads of a type, where a test of their ends holds. */
export function laid(gcode: string, type: RegExp, where: (x: number, z: number) => boolean = () => true): number {
  let [z, wanted, sum] = [0, false, 0];
  for (const line of gcode.split("\n")) {
    if (line.startsWith(";Z:")) z = Number(line.slice(3));
    if (line.startsWith(";TYPE:")) wanted = type.test(line);
    const [, x, e] = /^G1 X([\d.-]+) Y.* E([\d.]+)/.exec(line) ?? [];
    if (wanted && e && where(Number(x), z)) sum += Number(e);
  }
  return sum;
}

/** The heights of the layers that the printer stops before, with a command. */
export const stopsIn = (gcode: string, command: string) =>
  gcode
    .split(new RegExp(`^${command}\\b`, "m"))
    .slice(1)
    .map((rest) => layersOf(rest)[0].z);

export async function expectAccessible(page: Page): Promise<void> {
  const { violations } = await new AxeBuilder({ page })
    .setLegacyMode()
    .options({ resultTypes: ["violations"] })
    .analyze();
  const grave = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
  expect(grave.flatMap(({ id, nodes }) => nodes.map((node) => `${id}: ${node.html} ${node.failureSummary}`))).toEqual(
    [],
  );
}
