/** What the page needs to know of each setting. It all comes from the catalogue. */

import { catalog, type SettingInfo, type SettingValue } from "isoslice";

export type Values = Record<string, SettingValue>;
export type Owner = "printer" | "material";
/** What can have settings of its own. */
export type Holder = "plate" | "object" | "range" | "modifier";

export const SETTINGS = new Map<string, SettingInfo>(catalog.settings.map((info) => [info.key, info]));

/** These would spoil the next model, so a change to one stays with its plate and is not remembered. */
export const FOR_ONE_PLATE = ["spiral_mode", "pause_layers", "filament_change_layers"];

/** What people most often vary. Where only a few settings can be shown, these come first. */
export const COMMON = [
  "layer_height",
  "sparse_infill_density",
  "enable_support",
  "wall_loops",
  "sparse_infill_pattern",
];

export const isGcode = (key: string): boolean => key.endsWith("_gcode");
export const needsConsent = (key: string): boolean => SETTINGS.get(key)?.needs_consent ?? false;
export const ownerOf = (key: string): Owner | null => SETTINGS.get(key)?.owner ?? null;
export const labelOf = (key: string): string => SETTINGS.get(key)?.label ?? key;

export function mayHold(holder: Holder, { scope, by_height }: SettingInfo): boolean {
  if (scope === "region") return true;
  if (holder === "range") return by_height;
  return scope === "object" ? holder !== "modifier" : scope === "plate" && holder === "plate";
}

export const only = (values: Values, keep: (key: string) => boolean): Values =>
  Object.fromEntries(Object.entries(values).filter(([key]) => keep(key)));

export const without = (values: Values, ...keys: string[]): Values => only(values, (key) => !keys.includes(key));

export const isEmpty = (values: object = {}): boolean => Object.keys(values).length === 0;

export const same = (a: unknown, b: unknown): boolean => JSON.stringify(a) === JSON.stringify(b);

export const printerName = (id: string): string => catalog.printers.find((one) => one.id === id)?.name ?? id;
export const materialName = (id: string): string => catalog.materials.find((one) => one.id === id)?.name ?? id;
