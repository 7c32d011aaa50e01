/**
 * Noticing a misspelt key, which would otherwise be ignored and give another print than was meant. A program may keep
 * data of its own on the objects that it hands in, so a key that resembles none of ours is let through.
 */

import { catalog } from "../generated/catalog.js";
import { SlicerError } from "./error.js";

/** What other libraries call the same thing. */
const OTHER_NAMES: Record<string, string[]> = {
  transform: ["matrix", "rotation", "rotate", "scale", "mirror"],
  position: ["pos", "translate", "translation", "offset", "x", "y"],
  offset: ["position", "translate", "translation"],
  volumes: ["modifiers"],
  settings: catalog.settings.map(({ key }) => key),
};

/** A key this long may be two slips from ours. A shorter one would then be another word. */
const LONG_KEY = 7;

/** Whether so many letters added, dropped, changed or swapped can turn one word into the other. */
function isWithin(slips: number, a: string, b: string): boolean {
  if (a === b) return true;
  if (a[0] === b[0]) return isWithin(slips, a.slice(1), b.slice(1));
  if (slips === 0) return false;
  const rest = (i: number, j: number): boolean => isWithin(slips - 1, a.slice(i), b.slice(j));
  return rest(1, 0) || rest(0, 1) || rest(1, 1) || (a[0] === b[1] && a[1] === b[0] && rest(2, 2));
}

/** Refuses a key of `object` that looks meant as one of `keys` which it lacks. `what` is as in "a placement". */
export function checkKeys<T extends object>(what: string, object: T, keys: (keyof T & string)[]): void {
  if (typeof object !== "object" || object === null) return;
  for (const [key, value] of Object.entries(object)) {
    if (value === undefined || (keys as string[]).includes(key)) continue;
    const resembles = (ours: string): boolean =>
      isWithin(ours.length < LONG_KEY ? 1 : 2, key.toLowerCase(), ours) || !!OTHER_NAMES[ours]?.includes(key);
    const meant = keys.find((ours) => object[ours] === undefined && resembles(ours));
    if (meant) throw new SlicerError("usage", `${what} has no key ${key}: use ${meant}`);
  }
}
