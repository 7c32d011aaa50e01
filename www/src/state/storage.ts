/** Remembering choices between visits. */

import type { App } from "./app";
import type { Edits } from "./choices";
import { isObject, parseObject } from "./json";
import { FOR_ONE_PLATE, only, without } from "./settings";
import { THEMES, type Theme } from "./view";

const KEY = "isoslice";
const VERSION = 1;

interface Stored extends Edits {
  version: number;
  theme: Theme;
}

function read(): Partial<Stored> {
  try {
    return parseObject(localStorage.getItem(KEY)) ?? {};
  } catch {
    // Storage may be forbidden, as in a sandboxed frame. Then every visit is a first one.
    return {};
  }
}

function soundEdits({ printer, material, print, printers, materials }: Partial<Stored>): Edits | null {
  const named = typeof printer === "string" && typeof material === "string";
  if (!named || !isObject(print) || !isObject(printers) || !isObject(materials)) return null;
  const kept = [...Object.values(printers), ...Object.values(materials)];
  return kept.every(isObject) ? { printer, material, print, printers, materials } : null;
}

/** Restores the last visit's choices, and stores each change. */
export function remember(app: App): void {
  const stored = read();
  // What a newer release wrote is left alone for it.
  if (Number(stored.version) > VERSION) return;
  let own = (app.choices.edits = soundEdits(stored) ?? app.choices.edits);
  // Earlier releases remembered these too. They are for the first model that is opened, and for no other.
  app.project.amend(app.project.with({ settings: only(own.print, (key) => FOR_ONE_PLATE.includes(key)) }));
  own.print = without(own.print, ...FOR_ONE_PLATE);
  app.view.theme = THEMES.find((theme) => theme === stored.theme) ?? "auto";
  let written = "";
  app.listeners.add(() => {
    // A link's settings are for its own visit, and do not replace the user's.
    if (!app.choices.rules) own = app.choices.edits;
    const text = JSON.stringify({ version: VERSION, theme: app.view.theme, ...own } satisfies Stored);
    try {
      if (written && text !== written) localStorage.setItem(KEY, text);
    } catch {
      // Forbidden or full: the choices hold for this visit.
    }
    written = text;
  });
}
