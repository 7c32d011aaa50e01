/** What to make of the settings that a project was saved with. A file is no more trusted than a link. */

import type { Settings, Slicer } from "isoslice";
import type { Choices, Profiles } from "./choices";
import { describedPrinter } from "./own-printers";
import { isEmpty, mayHold, needsConsent, only, ownerOf, same, SETTINGS, type Values } from "./settings";

/** Profiles, and the values to lay over the user's own settings for them. */
export interface Adoption extends Profiles {
  values: Values;
}

/** One of our own projects, saved for another printer or with changes to this one. */
export interface Question {
  /** What the user must see first. */
  changes: Values;
  accepted: Adoption;
}

const isMachines = (key: string) => ownerOf(key) === "printer" || needsConsent(key);

/** Another slicer's settings for the print itself. Those of its printer and material would not suit the user's. */
export async function printSettings(slicer: Slicer, choices: Choices, saved: Settings): Promise<Values> {
  const wanted = only(saved as Values, (key) => {
    const info = SETTINGS.get(key);
    return info !== undefined && !info.owner && !info.needs_consent && mayHold("plate", info);
  });
  if (isEmpty(wanted)) return wanted;
  // Resolved, they are spelt as the user's are, and can be compared with them.
  const resolved = await slicer.resolveSettings({ ...choices.own(), ...wanted }).catch(() => null);
  return resolved ? only(resolved, (key) => key in wanted) : wanted;
}

interface Sorted {
  /** `sameBed` says whether the project's places suit the user's printer. */
  atOnce: Adoption & { sameBed: boolean };
  question: Question | null;
}

/** The id of the printer that settings are for: one of the user's own if they describe it, the chosen one first. */
function printerOf(choices: Choices, saved: Settings): string | undefined {
  const model = describedPrinter(saved as Values);
  const isDescribed = (id: string) => choices.ownPrinter(id)?.settings.printer_model === model;
  return [choices.edits.printer, ...Object.keys(choices.edits.own)].find(isDescribed) ?? saved.printer;
}

/** What of our own project's settings applies at once, and what must be asked. */
export async function ownSettings(slicer: Slicer, choices: Choices, saved: Settings): Promise<Sorted> {
  const theirs: Values = await slicer.resolveSettings(saved);
  const { printer: mine } = choices.edits;
  const savedFor = printerOf(choices, saved) ?? mine;
  const adopt = async (printer: string, keep: (key: string) => boolean) => {
    const takes = choices.printers.find(({ id }) => id === printer)?.materials ?? [];
    const wishes = [choices.locked("material") ? undefined : saved.material, choices.edits.material];
    const material = wishes.find((id) => id && takes.includes(id)) ?? takes[0] ?? choices.edits.material;
    // If the user's own settings are at fault, every value counts as different.
    const mine: Values = await slicer.resolveSettings(choices.own({ printer, material })).catch(() => ({}));
    const suits = (key: string) =>
      ownerOf(key) !== "material" || (material === (saved.material ?? material) && printer === savedFor);
    const values = only(
      theirs,
      (key) => keep(key) && suits(key) && !choices.locked(key) && !same(theirs[key], mine[key]),
    );
    return { printer, material, values, sameBed: same(mine.printable_area, theirs.printable_area) };
  };
  const atOnce = await adopt(mine, (key) => !isMachines(key));
  if (savedFor !== mine && choices.locked("printer")) return { atOnce, question: null };
  const accepted = await adopt(savedFor, () => true);
  const changes = only(accepted.values, isMachines);
  const question: Question | null = savedFor === mine && isEmpty(changes) ? null : { changes, accepted };
  return { atOnce, question };
}
