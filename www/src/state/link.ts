/**
 * Links that carry settings, rules and a solid. It is all in the fragment, which no server sees.
 * A link is untrusted: its G-code and machine limits are held back, and the slicer checks the rest as ever.
 */

import { catalog, type Settings, type SolidDescription } from "isoslice";
import type { App } from "./app";
import type { Rules } from "./choices";
import { toAsk } from "./consent";
import type { Design } from "./designer";
import { parseObject } from "./json";
import { Refusal } from "./problem";
import { isEmpty, needsConsent, only, type Values } from "./settings";

const VERSION = 1;

interface Link extends Rules {
  solid?: SolidDescription;
  /** The id of the gallery entry whose parameters the solid has. */
  gallery?: string;
}

export function writeLink({ given, lock, maxMinutes, maxGrams, solid, gallery }: Link): string {
  const fields = {
    v: VERSION,
    lock: lock === "none" ? undefined : lock,
    max_minutes: maxMinutes,
    max_grams: maxGrams,
    gallery,
    solid: solid && JSON.stringify(solid),
    // Last, so that a link that was cut short is always seen to be.
    settings: JSON.stringify(given),
  };
  const present = Object.entries(fields).flatMap(([name, value]) => (value ? [[name, String(value)]] : []));
  return `${location.href.replace(/#.*/, "")}#${new URLSearchParams(present).toString()}`;
}

function readLink(fields: URLSearchParams): Link {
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
  return {
    given: object("settings") as Values,
    lock,
    maxMinutes: cap("max_minutes"),
    maxGrams: cap("max_grams"),
    solid: fields.has("solid") ? (object("solid") as SolidDescription) : undefined,
    gallery: fields.get("gallery") ?? undefined,
  };
}

/** Applies the link in a fragment, if it holds one, and gives its solid. Otherwise the settings stay as they are. */
export function followLink(app: App, fragment: string): Design | null {
  const fields = new URLSearchParams(fragment.slice(1));
  app.job.restart(0);
  if (!fields.has("v")) return null;
  let link: Link;
  try {
    link = readLink(fields);
  } catch (error) {
    app.fail(error);
    return null;
  }
  app.choices.start(() => only(link.given, (key) => !needsConsent(key)) as Settings, link);
  const held = only(link.given, needsConsent);
  if (!isEmpty(held)) {
    const asked = app.pool().then((slicer) => toAsk(slicer, link.given));
    void app.choices.withhold(held, asked);
  }
  return link.solid ? { description: link.solid, entry: catalog.gallery.find(({ id }) => id === link.gallery) } : null;
}

/** Opens the dialog that makes a link, and finds out what those who follow it will be asked. */
export function startSharing(app: App): void {
  app.view.set({ sharing: { lock: "none" }, sharingAsks: [] });
  void app.attempt(async (slicer) => {
    app.view.set({ sharingAsks: Object.keys(await toAsk(slicer, app.choices.settings as Values)) });
  });
}
