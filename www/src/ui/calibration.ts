/** Making a calibration print, and taking its result. */

import { catalog } from "isoslice";
import { html, nothing } from "lit/html.js";
import type { App } from "../state/app";
import type { Range } from "../state/calibrator";
import { labelOf } from "../state/settings";
import { settingText } from "./format";
import { helpLink } from "./help";
import { button, fold, numberField, row, select, type Content } from "./widgets";

const ENDS: [keyof Range, string][] = [
  ["from", "From"],
  ["to", "To"],
  ["step", "Step"],
];

export function calibration(app: App): Content {
  const { calibrator, choices, view } = app;
  // A tower changes settings as it rises, which would get round a lock.
  if (choices.rules && choices.rules.lock !== "none") return nothing;
  const kinds = catalog.calibrations.map(({ id, name }) => ({ value: id, label: name }));
  const { about, unit, id } = catalog.calibrations.find(({ id }) => id === calibrator.kind)!;
  const end = ([key, label]: (typeof ENDS)[number]) => {
    const set = (value?: number) => calibrator.limit({ [key]: value });
    return row(label, numberField(label, calibrator.range[key], set, { unit, placeholder: "Automatic", eager: true }));
  };
  const content = () => html`
    ${select("Calibration print", id, kinds, (kind) => calibrator.choose(kind))}
    <small>${about}</small>
    ${id === "first-layer" || id === "clearance" ? nothing : ENDS.map(end)}
    ${button("Make the print", () => calibrator.make())} ${result(app)}
    ${helpLink(app, "calibration", "Calibration prints in the manual")}
  `;
  return html`<section class="all">${fold(view, "Calibration prints", 0, content)}</section>`;
}

function result({ calibrator, choices }: App) {
  const { shown } = calibrator;
  if (!shown || calibrator.isStale()) return nothing;
  const { guide, setting, values } = shown;
  const best = (key: string) => {
    const list = values.map((value) => ({ value: String(value), label: settingText(key, value) }));
    const now = String(choices.value(key));
    return row(
      labelOf(key),
      select("Best value", now, list, (value) => choices.set(key, Number(value))),
    );
  };
  return html`<p class="note">${guide}</p>
    ${setting ? best(setting) : nothing}`;
}
