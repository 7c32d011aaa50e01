/**
 * Printers of the user's own: imported, or described in the short form.
 *
 * Each is a built-in printer with a profile on top, and the user's changes lie over that as over any printer. Outside
 * the page, in a link, a project or a settings file, it is plain settings, which every release can slice with.
 */

import { catalog, type PrinterInfo } from "isoslice";
import { isObject } from "./json";
import { only, ownerOf, SETTINGS, without, type Values } from "./settings";

export interface OwnPrinter {
  name: string;
  /** The id of the built-in printer that it is laid over. */
  base: string;
  /** Where its facts came from, as in "Imported from old.gcode". */
  source: string;
  /** Those of the machine, and the print settings that came with it. */
  settings: Values;
  /** The filament that came with it. Its values hold while that material is chosen. */
  filament?: { material: string; settings: Values };
}

export const DEFAULT_PRINTER = "generic-marlin";
/** The id of a link's printer. `ownId` never gives it, so it cannot take the place of one of the user's. */
export const LINKED_PRINTER = "class-printer";
export const MAX_NAME = 60;

/** It goes into the names of files. No built-in printer's starts so. */
export const ownId = (name: string): string =>
  ["my", ...(name.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? ["printer"])].join("-");

/** The diameter is the printer's, and holds for any material. */
const isFilaments = (key: string) => ownerOf(key) === "material" && key !== "filament_diameter";

export function ownPrinter(name: string, source: string, { printer, material, ...values }: Values): OwnPrinter {
  const filament = { material: String(material), settings: only(values, isFilaments) };
  return {
    name: name.trim().slice(0, MAX_NAME),
    base: String(printer ?? DEFAULT_PRINTER),
    source,
    settings: only(values, (key) => material === undefined || !isFilaments(key)),
    ...(material !== undefined && { filament }),
  };
}

/** The printer's profile for a material, with the id of the built-in printer under it. */
export const profileOf = ({ base, settings, filament }: OwnPrinter, material?: string): Values => ({
  printer: base,
  ...settings,
  ...(filament?.material === material && filament?.settings),
});

/** The name of the printer that plain settings describe, if it is not a built-in one. */
export function describedPrinter(values: Values): string | null {
  const { printer, printer_model: model, vendor_printer_model: vendor } = values;
  if (typeof model !== "string" || !model.trim() || !("printable_area" in values)) return null;
  const builtIn = catalog.printers.find(({ name }) => name === model);
  return !builtIn || (vendor && printer !== builtIn.id) ? model : null;
}

/** It is offered every material: if one is too hot for it, slicing says which limit is in the way. */
export const infoOf = (id: string, { name, source, settings }: OwnPrinter): PrinterInfo => ({
  id,
  name,
  maker: "Your own",
  source: `${source} No printer has run what isoslice makes of it.`,
  nozzle: Number(settings.nozzle_diameter ?? SETTINGS.get("nozzle_diameter")?.default),
  materials: catalog.materials.map((material) => material.id),
  needs_vendor_gcode: false,
});

/** Those of a stored record that are whole. */
export function soundPrinters(stored: unknown): Record<string, OwnPrinter> {
  const isSound = ({ name, base, source, settings, filament }: Partial<OwnPrinter>) =>
    [name, base, source].every((text) => typeof text === "string") &&
    isObject(settings) &&
    (filament === undefined || isObject(filament?.settings));
  const entries = Object.entries(isObject(stored) ? stored : {}) as [string, OwnPrinter][];
  return Object.fromEntries(entries.filter(([, printer]) => isObject(printer) && isSound(printer)));
}

/** Those that outlast a link's visit. */
export const withoutLinked = (printers: Record<string, OwnPrinter>): Record<string, OwnPrinter> =>
  Object.fromEntries(Object.entries(printers).filter(([id]) => id !== LINKED_PRINTER));

export const withoutProfiles = (values: Values): Values => without(values, "printer", "material");
