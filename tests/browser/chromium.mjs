// How tests and benchmarks start Chromium: the one that CHROMIUM names, else one on the PATH, else Playwright's own.
// The headless shell comes first: with no windows to build, it takes a third less time over a short test.

import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

const folders = (process.env.PATH ?? "").split(delimiter);
const onPath = ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"].flatMap((name) =>
  folders.map((dir) => join(dir, name)),
);

export const launchOptions = {
  executablePath: process.env.CHROMIUM || onPath.find(existsSync),
  args: [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--enable-unsafe-swiftshader",
  ],
};
