/** What is unusual about a print, shown beside Download so that it is never printed unseen. */

import { html, nothing } from "lit/html.js";
import type { App } from "../state/app";
import { nameOf, plateName, type Item } from "../state/layout";
import { isEmpty, labelOf, without, type Values } from "../state/settings";
import { STOP_SETTINGS, stopsOf } from "../state/stops";
import { rounded, settingText, stopText } from "./format";
import { button, type Content } from "./widgets";

interface Chip {
  text: string;
  more?: string;
  remove?: () => void;
}

export const isCustomised = ({ settings, ranges = [], volumes = [] }: Item): boolean =>
  !isEmpty(settings) ||
  ranges.length > 0 ||
  volumes.some(({ kind, settings }) => kind !== "part" || !isEmpty(settings));

export function unusual(app: App): Content {
  const chips = chipsOf(app);
  const chip = ({ text, more, remove }: Chip) =>
    html`<li title=${more ?? text}>
      <span>${text}</span>${remove ? button(`Remove: ${text}`, remove, { icon: "close", kind: "bare" }) : nothing}
    </li>`;
  return chips.length
    ? html`<ul class="unusual" tabindex="0" aria-label="Unusual about this print">
        ${chips.map(chip)}
      </ul>`
    : nothing;
}

function chipsOf(app: App): Chip[] {
  const { choices, project, plate } = app;
  const chips: Chip[] = stopsOf(app).map((stop) => ({ text: stopText(stop), remove: stop.remove }));
  const mode = (text: string, key: string, usual: boolean | string) =>
    chips.push({ text, remove: choices.locked(key) ? undefined : () => choices.set(key, usual) });
  if (choices.isOn("spiral_mode")) mode("Spiral vase", "spiral_mode", false);
  if (choices.value("print_sequence") === "by object") mode("One object after another", "print_sequence", "by layer");
  if (choices.sound("layer_surface") !== "flat") mode("Curved layers", "layer_surface", "flat");
  if (choices.isOn("zaa_enabled")) mode(labelOf("zaa_enabled"), "zaa_enabled", false);

  const layer = (whose: string, values: Values, remove: () => void) => {
    const lines = Object.entries(values).map(([key, value]) => `${labelOf(key)}: ${settingText(key, value)}`);
    if (lines.length) chips.push({ text: `${whose} settings (${lines.length})`, more: lines.join("\n"), remove });
  };
  layer("Project's", choices.unlocked(project.layout.settings), () => project.commit({ settings: {} }));
  const { settings } = project.current;
  const rest = without(choices.unlocked(settings), "spiral_mode", "print_sequence", ...Object.values(STOP_SETTINGS));
  layer("Plate's", rest, () => project.commit(project.with({ settings: without(settings, ...Object.keys(rest)) })));

  const some = (items: Item[], text: (first: Item) => string, several: string) => {
    const more = items.map(nameOf).join("\n");
    if (items.length)
      chips.push({ text: items.length > 1 ? `${items.length} objects ${several}` : text(items[0]), more });
  };
  const ownText = (item: Item) => (plate.items.length > 1 ? `Own settings: ${nameOf(item)}` : "Own settings");
  some(plate.items.filter(isCustomised), ownText, "with own settings");
  const sunk = plate.items.filter(({ sink = 0 }) => sink >= 0.005);
  some(sunk, (item) => `Sunk ${rounded(item.sink!)} mm`, "sunk");

  // The zip holds the other plates too.
  for (const [i, other] of project.plates.entries()) {
    const { events, settings } = choices.plate(other);
    const things = [events.length > 0 && "stops", !isEmpty(choices.unlocked(other.settings)) && "own settings"];
    const text = settings?.spiral_mode ? "a spiral vase" : things.filter(Boolean).join(" and ");
    if (text && other !== project.current && other.items.length)
      chips.push({ text: `${plateName(other, i)}: ${text}` });
  }
  return chips;
}
