/**
 * Links that carry settings, rules and a solid. It is all in the fragment, which no server sees.
 * A link is untrusted: its G-code and machine limits are held back, and the slicer checks the rest as ever.
 */

import type { SolidDescription } from "isoslice";
import type { Rules } from "./choices";
import { parseObject } from "./json";
import { Refusal } from "./problem";
import type { Values } from "./settings";

const VERSION = 1;

export interface Link extends Rules {
  solid?: SolidDescription;
  /** The id of the gallery entry whose parameters the solid has. */
  gallery?: string;
}

export function writeFields({ given, own, lock, maxMinutes, maxGrams, solid, gallery }: Link): string {
  const fields = {
    v: VERSION,
    lock: lock === "none" ? undefined : lock,
    max_minutes: maxMinutes,
    max_grams: maxGrams,
    printer_name: own?.name,
    changed: own?.changed.join(),
    gallery,
    solid: solid && JSON.stringify(solid),
    // Last, so that a link that was cut short is always seen to be.
    settings: JSON.stringify(given),
  };
  const present = Object.entries(fields).flatMap(([name, value]) => (value ? [[name, String(value)]] : []));
  return new URLSearchParams(present).toString();
}

/** Null if they are not a link's. */
export function readFields(text: string): Link | null {
  const fields = new URLSearchParams(text);
  if (!fields.has("v")) return null;
  const damaged = (name: string) => new Refusal("link", `This link is damaged or cut short: "${name}" cannot be read.`);
  const object = (name: string) => {
    const value = parseObject(fields.get(name));
    if (value) return value;
    throw damaged(name);
  };
  const cap = (name: string) => {
    if (!fields.has(name)) return undefined;
    if (Number(fields.get(name)) > 0) return Number(fields.get(name));
    throw damaged(name);
  };
  const version = Number(fields.get("v"));
  if (version > VERSION) throw new Refusal("link", "This link was made by a newer isoslice than this one.");
  if (version !== VERSION) throw damaged("v");
  const lock = (["none", "given", "all"] as const).find((lock) => lock === (fields.get("lock") ?? "none"));
  if (!lock) throw damaged("lock");
  const name = fields.get("printer_name");
  return {
    given: object("settings") as Values,
    own: name ? { name, changed: fields.get("changed")?.split(",") ?? [] } : undefined,
    lock,
    maxMinutes: cap("max_minutes"),
    maxGrams: cap("max_grams"),
    solid: fields.has("solid") ? (object("solid") as SolidDescription) : undefined,
    gallery: fields.get("gallery") ?? undefined,
  };
}
