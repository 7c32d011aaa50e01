// Turns the core's catalog into data, into the type of the settings, and into a page of the manual.

import { readFileSync, writeFileSync } from "node:fs";

import { Engine, initSync } from "./generated/core.js";

/** @typedef {import("./src/types.js").SettingInfo} SettingInfo */

/** @type {(path: string, lines: string[]) => void} */
const write = (path, lines) => writeFileSync(new URL(path, import.meta.url), lines.join("\n") + "\n");

initSync({ module: readFileSync(new URL("generated/core_bg.wasm", import.meta.url)) });
/** @type {import("./src/types.js").Catalog} */
const catalog = new Engine().catalog();

write("generated/catalog.ts", [
  'import type { Catalog } from "../src/types.js";',
  `export const catalog: Catalog = /* @__PURE__ */ JSON.parse(${JSON.stringify(JSON.stringify(catalog))});`,
]);

const TYPES = { number: "number", integer: "number", boolean: "boolean", text: "string", integers: "number[]" };

/** @type {(setting: SettingInfo) => string} */
function typeOf({ type, choices = [] }) {
  if (type === "choice") return choices.map(({ value }) => JSON.stringify(value)).join(" | ");
  return type === "points" ? "[number, number][]" : TYPES[type];
}

/** @type {(setting: SettingInfo) => string} */
function allowed({ type, choices, min, max, unit }) {
  if (choices) return choices.map(({ value }) => `\`${value}\``).join(", ");
  return min === undefined ? type : `${min} to ${max} ${unit}`.trim();
}

write("generated/settings.ts", [
  "/** Each key is optional. The printer's and the material's values apply first, and then the other keys. */",
  "export interface Settings {",
  "  /** A printer's id, from the catalog. */\n  printer?: string;",
  "  /** A material's id, from the catalog. */\n  material?: string;",
  "  /** The version of the settings format. */\n  version?: number;",
  ...catalog.settings.map((s) => `  /** ${s.help}${s.unit && ` (${s.unit})`} */\n  ${s.key}?: ${typeOf(s)};`),
  "}",
]);

/** @type {(text: string) => string} */
const cell = (text) => text.replaceAll("|", "\\|");

write("generated/settings-reference.md", [
  "# Every setting",
  "",
  "`./build.sh reference` writes this from the source. Defaults are those before a printer or material is applied.",
  ...[...new Set(catalog.settings.map(({ group }) => group))].flatMap((group) => [
    `\n## ${group}\n\n| Key | Default | Values | Meaning |\n|---|---|---|---|`,
    ...catalog.settings
      .filter((setting) => setting.group === group)
      .map((s) => `| \`${s.key}\` | \`${cell(JSON.stringify(s.default))}\` | ${allowed(s)} | ${cell(s.help)} |`),
  ]),
]);
