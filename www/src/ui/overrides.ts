/** The settings that a plate, an object, a range of heights or a modifier has of its own. */

import { catalog, type SettingInfo, type Settings, type SettingValue } from "isoslice";
import { html, nothing } from "lit/html.js";
import { live } from "lit/directives/live.js";
import type { App } from "../state/app";
import { COMMON, labelOf, mayHold, SETTINGS, without, type Holder, type Values } from "../state/settings";
import { STOP_SETTINGS } from "../state/stops";
import { icon } from "./icons";
import { controlFor } from "./settings-form";
import { button, inputOf, type Content } from "./widgets";

interface Overrides {
  holder: Holder;
  /** Completes the names of the controls: "of this object". */
  of: string;
  values: Settings | undefined;
  /** The settings of the object, for a range or a volume within it. */
  under?: Settings;
  /** `merge` names the kind of edit, for undo. */
  set(values: Values, merge?: string): void;
}

export function overrides({ choices }: App, { holder, of, set, under, ...rest }: Overrides): Content {
  const values = (rest.values ?? {}) as Values;
  const line = ([key, value]: [string, SettingValue]) => {
    const [info, locked, name] = [SETTINGS.get(key), choices.locked(key), `${labelOf(key)} ${of}`];
    const shown = locked ? choices.value(key) : value;
    const change = (to?: SettingValue) => to !== undefined && set({ ...values, [key]: to }, `${name} set`);
    const on = ["true", "1"].includes(String(shown));
    return html`<div class="override">
      <span title=${info?.help ?? nothing}>${locked ? icon("lock") : nothing}${labelOf(key)}</span>
      ${info ? controlFor(info, { name, value: shown, on, disabled: locked, set: change }) : html`<span></span>`}
      ${button(`Remove ${name}`, () => set(without(values, key)), { icon: "close", kind: "bare" })}
    </div>`;
  };

  const isStop = (key: string) => Object.values<string>(STOP_SETTINGS).includes(key);
  const free = catalog.settings.filter(
    (info) => mayHold(holder, info) && !(info.key in values) && !choices.locked(info.key) && !isStop(info.key),
  );
  const group = (title: string, list: SettingInfo[]) =>
    list.length
      ? html`<optgroup label=${title}>
          ${list.map(({ key, label }) => html`<option value=${key}>${label}</option>`)}
        </optgroup>`
      : nothing;
  const [common, others] = [true, false].map((wanted) => free.filter(({ key }) => COMMON.includes(key) === wanted));
  const titles = [...new Set(others.map((info) => info.group))];
  const add = (event: Event) => {
    const key = inputOf(event).value;
    if (key) set({ ...values, [key]: (under as Values | undefined)?.[key] ?? choices.sound(key)! });
  };
  return html`${Object.entries(values).map(line)}
    <select aria-label=${`Add a setting ${of}`} ?disabled=${!free.length} .value=${live("")} @change=${add}>
      <option value="">${free.length ? "Add a setting…" : "The settings are locked"}</option>
      ${group("Common", common)}
      ${titles.map((title) =>
        group(
          title,
          others.filter((info) => info.group === title),
        ),
      )}
    </select>`;
}
