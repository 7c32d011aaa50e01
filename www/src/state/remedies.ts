/** Finding what a refused job is to be blamed on, so that a fix changes that and nothing else. */

import type { Fix, Settings, Slicer } from "isoslice";
import type { App } from "./app";
import { misfits } from "./arranging";
import type { Item } from "./layout";
import { profileOf } from "./own-printers";
import { asProblem, type Problem } from "./problem";
import { without, type Values } from "./settings";
import { flatBox, sizeOf } from "./space";

export type Remedy =
  | { kind: "arrange" }
  | { kind: "fix"; fix: Fix; items: readonly Item[] }
  /** Takes back one of the user's changes. */
  | { kind: "reset"; key: string }
  /** Takes one setting from an item, or from one of its ranges or volumes. */
  | { kind: "drop"; key: string; item: Item; change: Partial<Item> };

export async function remediesFor(app: App, { code, message, fix }: Problem): Promise<Remedy[]> {
  if (app.choices.problem || !["fit", "settings", "unsafe"].includes(code)) return [];
  const { choices, plate } = app;
  const slicer = await app.pool();
  const remedies: Remedy[] = [];
  if (code === "settings") remedies.push(...(await faultySettings(app, slicer)));
  if (code !== "fit" && !remedies.length) {
    const named = Object.keys(choices.unlocked(choices.changes)).filter((key) => message.split(/\W/).includes(key));
    remedies.push(...named.map((key) => ({ kind: "reset", key }) as const));
  }
  const mayCollide = code === "unsafe" && choices.sound("print_sequence") === "by object" && plate.items.length > 1;
  const hopeless = code === "fit" ? await misfits(app, slicer, app.project.current) : [];
  if ((code === "fit" || mayCollide) && hopeless.length < plate.items.length) {
    if (!hopeless.length || !fix) remedies.push({ kind: "arrange" });
  }
  const items = fix && "scale" in fix ? tooBig(app, hopeless) : plate.items;
  if (fix && items.length) remedies.push({ kind: "fix", fix, items });
  return remedies;
}

/** The item that the slicer found too big, which is the first such, and its copies of the same size. */
function tooBig({ plate, choices }: App, hopeless: Item[]): Item[] {
  const room = sizeOf(flatBox(choices.bed)).with(2, Number(choices.sound("printable_height")));
  const exceeds = (item: Item) =>
    sizeOf(plate.box(item)).some((length, i) => length - (i === 2 ? (item.sink ?? 0) : 0) > room[i] + 1e-3);
  const first = plate.items.find(exceeds) ?? hopeless[0] ?? (plate.items.length === 1 ? plate.items[0] : null);
  return plate.items.filter(
    (item) => item.model === first?.model && String(item.transform) === String(first.transform),
  );
}

async function faultySettings({ choices, plate }: App, slicer: Slicer): Promise<Remedy[]> {
  const settings = choices.settings as Values;
  const refusal = (values: Values) =>
    slicer.resolveSettings(values as Settings).then(
      () => null,
      (error) => asProblem(error).message,
    );
  /** The keys without which the settings are sound, or failing that, are refused for some other reason. */
  const blame = async (under: Values, own: Values, keys = Object.keys(own)) => {
    const reason = await refusal({ ...under, ...own });
    if (!reason) return null;
    const reasons = await Promise.all(keys.map((key) => refusal({ ...under, ...without(own, key) })));
    const cures = keys.filter((_, i) => !reasons[i]);
    return cures.length ? cures : keys.filter((_, i) => reasons[i] !== reason);
  };

  const profile = !choices.printer
    ? ["printer"]
    : choices.printer.materials.includes(choices.edits.material)
      ? []
      : ["material"];
  const suspects = [...profile, ...Object.keys(choices.changes)].filter((key) => !choices.locked(key));
  // A change that is taken back leaves the value of the printer's profile.
  const own = choices.ownPrinter();
  const shared = await blame(own ? profileOf(own, choices.edits.material) : {}, settings, suspects);
  if (shared) return shared.map((key) => ({ kind: "reset", key }));

  for (const item of plate.items) {
    const own = choices.unlocked(item.settings);
    const within = <Holder extends { settings?: Settings }>(list: Holder[] = [], name: "ranges" | "volumes") =>
      list.map((holder, i) => ({
        under: { ...settings, ...own },
        values: choices.unlocked(holder.settings),
        set: (settings: Values) => ({ [name]: list.with(i, { ...holder, settings }) }),
      }));
    const holders = [
      { under: settings, values: own, set: (settings: Values) => ({ settings }) },
      ...within(item.ranges, "ranges"),
      ...within(item.volumes, "volumes"),
    ];
    for (const { under, values, set } of holders) {
      const keys = await blame(under, values);
      if (keys) return keys.map((key) => ({ kind: "drop", key, item, change: set(without(values, key)) }));
    }
  }
  return [];
}
