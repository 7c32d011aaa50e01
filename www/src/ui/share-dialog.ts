/** Making a link, or a class edition. */

import { html, nothing } from "lit/html.js";
import type { App } from "../state/app";
import { asProblem } from "../state/problem";
import { labelOf } from "../state/settings";
import type { Limits } from "../state/sharing";
import { close, dialog } from "./dialogs";
import { inWords, sentence } from "./format";
import { button, numberField, row, select, whenShown, type Content } from "./widgets";

const LOCKS = [
  { value: "none", label: "Nothing" },
  { value: "given", label: "Printer, material and my changes" },
  { value: "all", label: "Every setting" },
] as const;

/** Mail programs and class sites begin to cut links at about this many characters. */
const LONG_LINK = 2000;
/** How many of the settings that need consent are named. */
const NAMED = 4;

/** The fields for the longest and the heaviest print. */
export function capFields({ sharing }: App, limits: Limits, disabled = false): Content {
  const cap = (label: string, key: "maxMinutes" | "maxGrams", unit: string) => {
    const limit = (value = 0) => sharing.limit({ [key]: value > 0 ? value : undefined });
    const options = { unit, min: 0, placeholder: "None", eager: true, disabled };
    return row(label, numberField(label, limits[key], limit, options));
  };
  return html`${cap("Longest print", "maxMinutes", "min")} ${cap("Heaviest print", "maxGrams", "g")}`;
}

export function shareDialog(app: App): Content {
  const { sharing, choices } = app;
  if (!sharing.open) return nothing;
  const { limits, link } = sharing;
  /** Runs an action, and says beside the buttons what came of it. */
  const told = (action: (box: HTMLElement) => Promise<string>) => async (event: Event) => {
    const box = (event.target as Element).closest("dialog")!;
    const outcome = await action(box).catch((error) => sentence(inWords(asProblem(error).message)));
    box.querySelector("output")!.value = outcome;
  };
  const copy = told((box) => {
    box.querySelector("textarea")!.select();
    return Promise.resolve()
      .then(() => navigator.clipboard.writeText(link))
      .then(() => "Copied.")
      .catch(() => "The link is selected: copy it with the keyboard.");
  });
  const saveEdition = told(() =>
    sharing.saveEdition().then(() => "Saved. It opens with no network, and asks nothing."),
  );
  return dialog(
    "Share with a class",
    () => sharing.close(),
    html`
      <p>
        A link carries the printer (${choices.printerName}), the material and your
        settings${sharing.design ? ", and this solid" : ", but no model"}. A class edition is the whole slicer in one
        file, with the same inside.
      </p>
      <div class="wide">
        ${row(
          "Lock",
          select("Lock", limits.lock, LOCKS, (lock) => sharing.limit({ lock })),
        )}
      </div>
      ${capFields(app, limits)} ${cautions(app, link)}
      <textarea class="code" rows="3" readonly aria-label="Link" .value=${link}></textarea>
      <output ${whenShown(link, (output: HTMLOutputElement) => (output.value = ""))}></output>
      <div class="actions">
        ${button("Close", close)} ${button("Save a class edition", saveEdition)}
        ${button("Copy link", copy, { kind: "primary" })}
      </div>
    `,
  );
}

function cautions({ sharing: { asks, local } }: App, link: string) {
  const named = asks.slice(0, NAMED).map(labelOf).join(", ");
  const rest = asks.length > NAMED ? ` and ${asks.length - NAMED} more` : "";
  const lines = [
    local && html`<b>This link is local.</b> It works on this device alone: for others, save a class edition.`,
    !local && link.length > LONG_LINK && html`This link is long, and some sites cut it short. Try it, once posted.`,
    asks.length > 0 &&
      html`<span class="asked">
        Whoever opens the link is asked to accept <b>${named}</b>${rest}, and can download nothing otherwise.
      </span>`,
  ];
  return lines.filter(Boolean).map((line) => html`<p class="caution">${line}</p>`);
}
