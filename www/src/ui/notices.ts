/** Errors, offers and warnings, each with the way to its layer or its fix. */

import type { Fix } from "isoslice";
import { html, nothing } from "lit/html.js";
import type { App } from "../state/app";
import { noEdits } from "../state/choices";
import { itemsOf, nameOf, plateName, type Item } from "../state/layout";
import { origins } from "../state/opening";
import type { Problem } from "../state/problem";
import type { Remedy } from "../state/remedies";
import { COMMON, labelOf, printerName, SETTINGS } from "../state/settings";
import { warningsOf, type Warning } from "../state/warnings";
import { duration, inWords, noticeText, rounded, sentence, settingText, weight } from "./format";
import { icon } from "./icons";
import { button, type Content } from "./widgets";

const UNIT_FIXES: Record<number, string> = { 25.4: "Convert from inches", 1000: "Convert from metres" };
const ICONS = { error: "warning", warning: "warning", news: "info" } as const;
/** How many of a project's settings are named in the offer. */
const NAMED = 3;
/** Four things or more in brackets. They are folded away, so that a card stays a few lines long. */
const LONG_LIST = / \((?:[^(),]+, ){3,}[^(),]+\)/g;

function card(kind: keyof typeof ICONS, message: string, actions: Content[], close?: () => void) {
  const lists = message.match(LONG_LIST) ?? [];
  return html`<div class="notice ${kind}" role=${kind === "error" ? "alert" : nothing}>
    ${icon(ICONS[kind])}
    <div>
      <p>${sentence(message.replace(LONG_LIST, ""))}</p>
      ${
        lists.length
          ? html`<details class="group">
              <summary>Which</summary>
              ${lists.map((list) => html`<small>${list.slice(2, -1)}. </small>`)}
            </details>`
          : nothing
      }
      ${actions}
    </div>
    ${close ? button("Dismiss", close, { icon: "close", kind: "bare" }) : nothing}
  </div>`;
}

export function notices(app: App): Content {
  const { alert, job, update, view } = app;
  const dismissAlert = () => {
    app.alert = null;
    app.changed();
  };
  return html`<div class="notices" aria-live="polite">
    ${alert ? card("error", alert.code === "settings" ? inWords(alert.message) : alert.message, [], dismissAlert) : nothing}
    ${job.problem ? card("error", inWords(job.problem.message), remedies(app, job.problem)) : nothing} ${caps(app)}
    ${lastClass(app)} ${declined(app)} ${staleCalibration(app)} ${saved(app)} ${otherPlates(app)}
    ${view.compact ? nothing : warnings(app)}
    ${update ? card("news", `A new version is ready${app.shelf?.failed ? ". Reloading clears the plate" : ""}`, [button("Reload", update)]) : nothing}
  </div>`;
}

function declined({ choices }: App) {
  if (choices.offered?.state !== "declined") return nothing;
  const message = "Without the link's printer settings, the G-code would be for another machine. So Download is off.";
  const leave = () => location.assign(location.href.replace(/#.*/, ""));
  return card("error", message, [
    button("See them again", () => choices.answerOffer("asking")),
    button("Leave the link", leave),
  ]);
}

function staleCalibration({ calibrator }: App) {
  if (!calibrator.isStale()) return nothing;
  const again = button("Make it again", () => calibrator.make({ kind: calibrator.shown!.request.kind }));
  return card("error", "This calibration print was made for another printer, nozzle or material.", [again]);
}

function lastClass({ lesson }: App) {
  if (!lesson?.offer) return nothing;
  const { own, given } = lesson.offer;
  const printer = own?.name ?? printerName(String(given.printer ?? noEdits().printer));
  const answers: Content[] = [
    button("Use the class's settings", () => lesson.answer("use"), { kind: "primary" }),
    button("Forget them", () => lesson.answer("forget")),
  ];
  const message = `This device last had a class's settings, for the ${printer}.`;
  return card("news", message, answers, () => lesson.answer("later"));
}

function saved(app: App) {
  const { downloads } = app;
  const dismiss = () => {
    downloads.news = null;
    app.changed();
  };
  return downloads.news ? card("news", downloads.news, [], dismiss) : nothing;
}

function otherPlates({ downloads, project }: App) {
  const show = (index: number) => {
    downloads.warned = downloads.warned.filter((other) => other !== index);
    project.show(index);
  };
  const leads = downloads.warned
    .filter((index) => index !== project.layout.current)
    .map((index) => button(`Show ${plateName(project.plates[index], index)}`, () => show(index)));
  return leads.length
    ? card("warning", "Other plates that were saved have warnings. Look before you print them.", leads)
    : nothing;
}

function restored(app: App) {
  const { shelf, history } = app;
  if (!shelf?.restored || history.canUndo) return nothing;
  const dismiss = () => {
    shelf.restored = false;
    app.changed();
  };
  return card(
    "news",
    "The last plate on this device is back.",
    [button("Start a new one", () => shelf.forget())],
    dismiss,
  );
}

function remedies(app: App, { code }: Problem): Content[] {
  const { job, choices, view, history } = app;
  if (view.compact && code !== "crashed") return [];
  const offered = job.remedies.map((remedy) => remedyButton(app, remedy));
  if (choices.problem) offered.push(button("Reset the settings", () => choices.reset()));
  else if ((code === "settings" || code === "unsafe") && history.canUndo) {
    offered.push(button("Undo the last change", () => history.undo()));
  }
  if (code === "crashed" || code === "internal") offered.push(button("Try again", () => job.restart(0)));
  return offered;
}

function remedyButton(app: App, remedy: Remedy): Content {
  const { project, choices, plate } = app;
  if (remedy.kind === "arrange") return button("Arrange", () => project.arrange());
  if (remedy.kind === "fix") return fixButton(app, remedy.fix, remedy.items);
  const { key } = remedy;
  const label = SETTINGS.has(key) ? labelOf(key).toLowerCase() : `“${key}”`;
  if (remedy.kind === "drop") {
    return button(`Remove ${label} from ${nameOf(remedy.item)}`, () => plate.edit([remedy.item], () => remedy.change));
  }
  if (key !== "printer" && key !== "material") {
    return button(`${SETTINGS.has(key) ? "Reset" : "Remove"} ${label}`, () => choices.set(key, undefined));
  }
  const usual = key === "material" ? choices.printer?.materials[0] : undefined;
  return button(`Use the default ${key}`, () => choices.set(key, usual ?? noEdits()[key]));
}

function fixButton({ plate, choices }: App, fix: Fix | null, items: readonly Item[]): Content {
  if (!fix) return nothing;
  if ("scale" in fix) {
    const percent = `${rounded(100 * fix.scale, fix.scale < 0.1 ? 2 : 0)}%`;
    const label = UNIT_FIXES[fix.scale] ?? (fix.scale < 1 ? `Scale to fit (${percent})` : `Scale to ${percent}`);
    return items.length ? button(label, () => plate.rescale(items, fix.scale)) : nothing;
  }
  const { key, value } = fix.setting;
  const info = SETTINGS.get(key);
  if (!info || choices.locked(key)) return nothing;
  const name = info.label.toLowerCase();
  if (info.type === "boolean") {
    const on = value === "true" || value === "1";
    return button(`Turn ${on ? "on" : "off"} ${name}`, () => choices.set(key, on));
  }
  const numeric = info.type === "number" || info.type === "integer";
  return button(`Set ${name} to ${settingText(key, value)}`, () => choices.set(key, numeric ? Number(value) : value));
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
  const advice = `Make the model smaller${choices.locked("sparse_infill_density") ? "" : ", or use less infill"}.`;
  return over.length ? card("error", `${over.join(" ")} ${advice}`, []) : nothing;
}

function projectOffer({ choices, opener, importer, project }: App) {
  const all = Object.entries(choices.projectOffer);
  const offered = [true, false].flatMap((common) => all.filter(([key]) => COMMON.includes(key) === common));
  if (!offered.length) return nothing;
  const named = offered
    .slice(0, NAMED)
    .map(([key, value]) => `${labelOf(key).toLowerCase()} ${settingText(key, value)}`);
  const rest = offered.length > NAMED ? ` and ${offered.length - NAMED} more` : "";
  const take = button("Use the project's settings", () => opener.answerOffer(true));
  const message = `The project has print settings of its own: ${named.join(", ")}${rest}.`;
  const [first] = itemsOf(project.layout);
  const file = first && origins.get(first.model)?.file.source;
  const printer =
    file instanceof File && !choices.locked("printer")
      ? button("Import its printer", () => importer.offer([file]))
      : nothing;
  return card("news", message, [take, printer], () => opener.answerOffer(false));
}

/** Only the worst shows unasked, and beside it whatever the opened file held that is not used. */
function warnings(app: App) {
  const { view } = app;
  const open = warningsOf(app).filter(({ message }) => !view.dismissed.has(message));
  const [serious, trifles] = [false, true].map((trifle) => open.filter((warning) => warning.trifle === trifle));
  const first = serious.filter((warning, i) => i === 0 || warning.ofFile);
  const { allWarnings } = view;
  const hidden = serious.length - first.length;
  const label = allWarnings ? "Fewer" : `${hidden} more`;
  const more = hidden ? button(label, () => view.set({ allWarnings: !allWarnings }), { kind: "quiet" }) : nothing;
  const dismiss = (message: string) => {
    view.dismissed.add(message);
    app.changed();
  };
  const cards = (allWarnings ? serious : first).map((warning, i) =>
    card("warning", wording(app, warning), [...actions(app, warning), i ? nothing : more], () =>
      dismiss(warning.message),
    ),
  );
  const details = html`<details class="group trifles">
    <summary>Details<small class="badge">${trifles.length}</small></summary>
    <ul>
      ${trifles.map((warning) => html`<li>${wording(app, warning)} ${actions(app, warning)}</li>`)}
    </ul>
  </details>`;
  return html`${cards}${projectOffer(app)}${restored(app)}${trifles.length ? details : nothing}`;
}

/** Where the usual cure is locked, it says so, in place of the button. */
function wording({ choices }: App, warning: Warning): string {
  const { fix } = warning;
  const key = fix && "setting" in fix && choices.locked(fix.setting.key) ? fix.setting.key : null;
  const instead =
    key === "enable_support"
      ? "Supports are locked, so try the model another way up."
      : `“${labelOf(key ?? "")}” is locked.`;
  return noticeText(warning) + (key ? ` ${instead}` : "");
}

function actions(app: App, { code, layer, fix, items, sink }: Warning): Content[] {
  const { view, plate, designer } = app;
  const cure = designer.cure(code);
  const show = (index: number) => {
    view.setTop(index);
    if (view.name === "plate") view.show("preview");
  };
  return [
    sink
      ? button(`Sink it ${rounded(sink.depth)} mm`, () => plate.edit([sink.item], () => ({ sink: sink.depth })))
      : nothing,
    cure ? button(cure.label, cure.apply) : nothing,
    fixButton(app, fix, items),
    layer === null ? nothing : button(`Show layer ${layer + 1}`, () => show(layer)),
  ];
}
