/** What slicers say in comments: where a layer starts, what a bead is for, and facts about the whole file. */

import { ROLES, type Role } from "../types.js";

/** Slic3r's heirs; Bambu Studio; Cura, ideaMaker and FlashPrint; Simplify3D; KISSlicer; Kiri:Moto. */
const LAYER_START =
  /^(LAYER_CHANGE$|CHANGE_LAYER$|layer: ?-?[\d.]+$|layer \d+, Z ?=|BEGIN_LAYER_OBJECT|; --- layer \d)/i;
const TYPE = /^(?:(?:TYPE|FEATURE|structure): ?|feature )(.+)|^'(.+) Path'/i;
const SIZE = /^(?:LINE_|LAYER_)?(WIDTH|HEIGHT): ?(\d*\.?\d+)/;

/** The first that matches counts. Anything else, such as a purge line or a wipe tower, is no part of the model. */
const ROLE_NAMES: [RegExp, Role][] = [
  [/support.*(interface|roof|floor)|dense support/, "support_interface"],
  [/support|raft/, "support"],
  [/overhang/, "overhang_wall"],
  [/bridge/, "bridge"],
  [/iron/, "ironing"],
  [/gap|thin|single extrusion/, "gap_fill"],
  [/external|outer/, "outer_wall"],
  [/perimeter|wall|shell|loop/, "inner_wall"],
  [/top/, "top_surface"],
  [/solid|skin|bottom/, "solid_infill"],
  [/fill/, "sparse_infill"],
];

export type Comment = { layer: true } | { role: number } | { width: number } | { height: number };

/** `text` is what follows the semicolon of a line that holds nothing else, trimmed. */
export function readComment(text: string): Comment | null {
  if (LAYER_START.test(text)) return { layer: true };
  const [, size, value] = SIZE.exec(text) ?? [];
  if (size) return size === "WIDTH" ? { width: Number(value) } : { height: Number(value) };
  const type = TYPE.exec(text);
  const name = (type?.[1] ?? type?.[2])?.toLowerCase();
  return name ? { role: ROLES.indexOf(ROLE_NAMES.find(([pattern]) => pattern.test(name))?.[1] ?? "skirt") } : null;
}

export interface Facts {
  slicer: string | null;
  printer: string | null;
  time_s: number | null;
  /** In mm. Null where E is a volume. */
  filamentDiameter: number | null;
}

const SECONDS: Record<string, number> = { d: 86_400, h: 3600, m: 60, s: 1 };
/** A name from a file is cut to this many characters. */
const LONGEST_NAME = 60;

/** `text` is the two ends of the file, where slicers put these. */
export function readFacts(text: string): Facts {
  const first = (...patterns: RegExp[]): string | null =>
    patterns
      .map((pattern) => pattern.exec(text)?.[1]?.trim())
      .find(Boolean)
      ?.slice(0, LONGEST_NAME) ?? null;
  const time = first(
    /^; ?estimated printing time(?: \(normal mode\))? ?=(.*)/m,
    /; total estimated time:(.*)/,
    /^;(?:PRINT\.TIME|TIME|Print Time): ?(\d+)/m,
    /^; {1,4}Build time:(.*)/im,
  );
  const parts = [...(time ?? "").matchAll(/([\d.]+) ?([dhms]?)/g)];
  const flavour = first(/^;FLAVOR:(\w+)/m);
  const diameter = Number(
    first(/^; *(?:filament_diameter ?[=:]|filamentDiameters?,|Filament Diameter #1:) ?([\d.]+)/m),
  );
  return {
    slicer: first(
      /^; ?(?:(?:G-?Code )?generated (?:by|with)|Sliced by|Producer =) (.+?)(?: on |,|$)/im,
      /^; (BambuStudio .*)/m,
    ),
    printer: first(/^; ?printer_model ?=(.*)/m, /^;TARGET_MACHINE\.NAME:(.*)/m),
    time_s: parts.reduce((sum, [, count, unit]) => sum + Number(count) * (SECONDS[unit ?? ""] ?? 1), 0) || null,
    filamentDiameter: flavour === "UltiGCode" ? null : diameter || (flavour === "Griffin" ? 2.85 : 1.75),
  };
}
