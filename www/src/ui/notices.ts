/** Errors and warnings, each with the way to its layer or its fix. */

import type { Fix, Notice } from "isoslice";
import { html, nothing } from "lit/html.js";
import type { App } from "../state/app";
import { SETTINGS } from "../state/choices";
import type { Item } from "../state/plate";
import type { Problem } from "../state/problem";
import { determinant } from "../state/space";
import { duration, rounded, sentence, weight } from "./format";
import { icon } from "./icons";
import { button, type Content } from "./widgets";

const UNIT_FIXES: Record<number, string> = { 25.4: "Convert from inches", 1000: "Convert from metres" };

function card(kind: "error" | "warning" | "news", message: string, actions: Content[], close?: () => void) {
  return html`<div class="notice ${kind}" role=${kind === "error" ? "alert" : nothing}>
    ${icon(kind === "news" ? "download" : "warning")}
    <div>
      <p>${sentence(message)}</p>
      ${actions}
    </div>
    ${close ? button("Dismiss", close, { icon: "close", kind: "bare" }) : nothing}
  </div>`;
}

export function notices(app: App): Content {
  const { alert, job, update } = app;
  const dismissAlert = () => {
    app.alert = null;
    app.changed();
  };
  return html`<div class="notices" aria-live="polite">
    ${alert ? card("error", alert.message, [], dismissAlert) : nothing}
    ${job.problem ? card("error", job.problem.message, remedies(app, job.problem)) : nothing} ${caps(app)}
    ${app.view.compact ? nothing : warnings(app)}
    ${update ? card("news", "A new version is ready. Reloading clears the plate", [button("Reload", update)]) : nothing}
  </div>`;
}

function remedies(app: App, { code, fix }: Problem): Content[] {
  const { plate, job, choices, view } = app;
  if (view.compact && code !== "crashed") return [];
  const offered: Content[] = [fixButton(app, fix, plate.items)];
  if (code === "fit" && plate.items.some((item) => item.position))
    offered.push(button("Arrange", () => plate.arrange()));
  if (code === "settings" || code === "unsafe") {
    const resettable = choices.problem || Object.keys(choices.changes).some((key) => !choices.locked(key));
    if (resettable || !choices.printer) offered.push(button("Reset the settings", () => choices.reset()));
  }
  if (code === "crashed" || code === "internal") offered.push(button("Try again", () => job.restart(0)));
  return offered;
}

function fixButton({ plate, choices }: App, fix: Fix | null | undefined, items: readonly Item[]): Content {
  if (!fix) return nothing;
  if ("scale" in fix) {
    const percent = `${rounded(100 * fix.scale, fix.scale < 0.1 ? 2 : 0)}%`;
    const label = UNIT_FIXES[fix.scale] ?? (fix.scale < 1 ? `Scale to fit (${percent})` : `Scale to ${percent}`);
    return button(label, () => plate.rescale(items, fix.scale));
  }
  const { key, value } = fix.setting;
  const info = SETTINGS.get(key);
  if (!info || choices.locked(key)) return nothing;
  if (info.type === "boolean") {
    const on = value === "true" || value === "1";
    return button(`Turn ${on ? "on" : "off"} ${info.label.toLowerCase()}`, () => choices.set(key, on));
  }
  const shown = info.choices?.find((choice) => choice.value === value)?.label ?? `${value} ${info.unit}`.trim();
  const numeric = info.type === "number" || info.type === "integer";
  return button(`Set ${info.label.toLowerCase()} to ${shown}`, () => choices.set(key, numeric ? Number(value) : value));
}

function caps({ job, choices }: App) {
  const report = job.result?.report;
  if (!report) return nothing;
  const { maxMinutes = 0, maxGrams = 0 } = choices.rules ?? {};
  const facts = {
    time: `takes ${duration(report.time_s)}, and the limit is ${duration(60 * maxMinutes)}`,
    weight: `weighs ${weight(report.filament_g)}, and the limit is ${weight(maxGrams)}`,
  };
  const over = choices.excess(report).map((cap) => `This print ${facts[cap]}.`);
  return over.length ? card("error", `${over.join(" ")} Make the model smaller, or use less infill.`, []) : nothing;
}

function warnings(app: App) {
  const { plate, job, view } = app;
  // A model's own warnings come first, since they know which model a fix is for.
  const found = new Map<string, { notice: Notice; items: readonly Item[] }>();
  const own = new Set<string>();
  for (const { model } of plate.items) {
    const items = plate.items.filter((item) => item.model === model);
    const unscaled = items.filter(
      ({ transform }) => !transform || Math.abs(Math.abs(determinant(transform)) - 1) < 1e-6,
    );
    for (const notice of model.info.notices) {
      own.add(notice.message);
      // Once the user has scaled a model, doubts about its unit are settled.
      if (notice.fix && "scale" in notice.fix && !unscaled.length) continue;
      found.set(`${plate.items.length > items.length ? `${model.name}: ` : ""}${notice.message}`, {
        notice,
        items: unscaled,
      });
    }
  }
  for (const notice of job.result?.report.notices ?? []) {
    if (![...own].some((message) => notice.message.endsWith(message))) {
      found.set(notice.message, { notice, items: plate.items });
    }
  }
  // They lie over the model, so only the most pressing one shows unasked: one with a fix, or else with a layer.
  const rank = ({ fix, layer }: Notice) => (fix ? ("scale" in fix ? 0 : 1) : layer === null ? 3 : 2);
  const open = [...found].filter(([message]) => !view.dismissed.has(message));
  open.sort((a, b) => rank(a[1].notice) - rank(b[1].notice));
  const { allWarnings } = view;
  const label = allWarnings ? "Fewer" : `${open.length - 1} more`;
  const more = button(label, () => view.set({ allWarnings: !allWarnings }), { kind: "quiet" });
  return open.slice(0, allWarnings ? undefined : 1).map(([message, { notice, items }], i) => {
    const { layer, fix } = notice;
    const show = (index: number) => {
      view.setTop(index);
      if (view.name === "plate") view.show("preview");
    };
    const dismiss = () => {
      view.dismissed.add(message);
      app.changed();
    };
    const lead = layer === null ? nothing : button(`Show layer ${layer + 1}`, () => show(layer));
    return card(
      "warning",
      message,
      [fixButton(app, fix, items), lead, i === 0 && open.length > 1 ? more : nothing],
      dismiss,
    );
  });
}
