/**
 * Remembering choices between visits. A tab writes only what it has changed, into the record as it is by then, so two
 * tabs do not undo each other's work.
 */

import type { App } from "./app";
import type { Edits } from "./choices";
import { isObject, parseObject } from "./json";
import { soundPrinters, withoutLinked } from "./own-printers";
import { FOR_ONE_PLATE, isEmpty, only, same, without } from "./settings";
import { THEMES, type Theme } from "./view";

const KEY = "isoslice";
const VERSION = 1;
/** It is there once the user has said which printer they have. */
const NAMED_KEY = "isoslice-printer-named";

interface Stored extends Edits {
  version: number;
  theme: Theme;
}

/** Storage may be full, or forbidden as in a sandboxed frame. Then choices hold for one visit. */
export function attempt<T>(use: () => T): T | null {
  try {
    return use();
  } catch {
    return null;
  }
}

/** The object that is kept under a key. It is empty if there is none, or if it cannot be read. */
export const readStored = (key: string): object => parseObject(attempt(() => localStorage.getItem(key))) ?? {};

const read = (): Partial<Stored> => readStored(KEY);

function soundEdits({ printer, material, print, printers, materials, own }: Partial<Stored>): Edits | null {
  const named = typeof printer === "string" && typeof material === "string";
  if (!named || !isObject(print) || !isObject(printers) || !isObject(materials)) return null;
  const kept = [...Object.values(printers), ...Object.values(materials)];
  return kept.every(isObject) ? { printer, material, print, printers, materials, own: soundPrinters(own) } : null;
}

/** Makes in `target` the changes that lead from `before` to `after`. */
function patched(target: object, before: object, after: object): object {
  const [result, old, now] = [target, before, after].map((tree) => new Map<string, unknown>(Object.entries(tree)));
  const branch = (value: unknown) => (isObject(value) ? value : {});
  for (const key of new Set([...old.keys(), ...now.keys()])) {
    const value = now.get(key);
    if (same(old.get(key), value)) continue;
    if (isObject(value ?? old.get(key))) {
      const rest = patched(branch(result.get(key)), branch(old.get(key)), branch(value));
      if (value === undefined && isEmpty(rest)) result.delete(key);
      else result.set(key, rest);
    } else if (value === undefined) result.delete(key);
    else result.set(key, value);
  }
  return Object.fromEntries(result);
}

/** Restores the last visit's choices, and stores each change. */
export function remember(app: App): void {
  const { choices, view, project } = app;
  const stored = read();
  // What a newer release wrote is left alone for it.
  if (Number(stored.version) > VERSION) return;
  let own = (choices.edits = soundEdits(stored) ?? choices.edits);
  view.theme = THEMES.find((theme) => theme === stored.theme) ?? "auto";
  const record = (): Stored => structuredClone({ version: VERSION, theme: view.theme, ...own });
  let known = record();
  let named = (choices.printerNamed = attempt(() => localStorage.getItem(NAMED_KEY) !== null) ?? false);

  // Release 0.1.0 remembered these too. They are for the first model that is opened, and for no other.
  project.amend(project.with({ settings: only(own.print, (key) => FOR_ONE_PLATE.includes(key)) }));
  own.print = without(own.print, ...FOR_ONE_PLATE);

  app.listeners.add(() => {
    // A link's settings are for its own visit, and do not replace the user's. A printer that they add is kept.
    own = choices.rules ? { ...own, own: withoutLinked(choices.edits.own) } : choices.edits;
    if (choices.printerNamed !== named && !choices.rules) {
      named = choices.printerNamed;
      attempt(() => (named ? localStorage.setItem(NAMED_KEY, "1") : localStorage.removeItem(NAMED_KEY)));
    }
    const [before, now] = [known, record()];
    known = now;
    if (same(before, now)) return;
    const present = read();
    if (Number(present.version) > VERSION) return;
    attempt(() => localStorage.setItem(KEY, JSON.stringify(soundEdits(present) ? patched(present, before, now) : now)));
  });
}
