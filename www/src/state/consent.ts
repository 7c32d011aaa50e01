/** Which of a link's settings the user must be asked about. */

import type { Settings, Slicer, Vec2 } from "isoslice";
import { needsConsent, only, same, type Values } from "./settings";
import { encloses } from "./space";

/** Whether a value leaves the last check at least as strict as the printer's own value does. */
const TIGHTENS: Record<string, (value: never, own: never) => boolean> = {
  printable_area: (value: Vec2[], own: Vec2[]) => value.every((corner) => encloses(own, corner)),
  printable_height: (value: number, own: number) => value <= own,
  bed_exclude_area: (_: Vec2[], own: Vec2[]) => own.length === 0,
};

/** Those that need consent, but for any that repeat the printer's own value or make its build volume smaller. */
export async function toAsk(slicer: Slicer, given: Values): Promise<Values> {
  const profiles = only(given, (key) => key === "printer" || key === "material");
  const resolve = (values: Values): Promise<Values | null> =>
    slicer.resolveSettings({ ...profiles, ...values } as Settings).catch(() => null);
  const [own, asked] = [await resolve({}), only(given, needsConsent)];
  for (const [key, typed] of Object.entries(asked)) {
    const value = (await resolve({ [key]: typed }))?.[key];
    if (!own || value === undefined) continue;
    if (same(value, own[key]) || TIGHTENS[key]?.(value as never, own[key] as never)) delete asked[key];
  }
  return asked;
}
