/** Making a link, and consenting to the G-code and limits in one. */

import { html, nothing } from "lit/html.js";
import type { App } from "../state/app";
import { only, SETTINGS, type Values } from "../state/choices";
import { writeLink } from "../state/link";
import { button, numberField, row, select, whenShown, type Content } from "./widgets";

const LOCKS = [
  { value: "none", label: "Nothing" },
  { value: "given", label: "Printer, material and my changes" },
  { value: "all", label: "Every setting" },
] as const;

function dialog(title: string, closed: () => void, content: Content) {
  const show = (element: HTMLDialogElement) => element.isConnected && element.showModal();
  return html`<dialog aria-label=${title} @close=${closed} ${whenShown(null, show)}>
    <h2>${title}</h2>
    ${content}
  </dialog>`;
}

/** Closing it in the browser's own way gives the focus back. */
const close = (event: Event) => (event.target as Element).closest("dialog")!.close();

export function shareDialog({ view, choices, plate }: App): Content {
  const rules = view.sharing;
  if (!rules) return nothing;
  const design = plate.selected?.design;
  const shareable = design && !Object.keys(design.files ?? {}).length ? design : undefined;
  const given = only(choices.settings as Values, (key) => key !== "version");
  const link = writeLink({ ...rules, given, solid: shareable?.description, gallery: shareable?.entry?.id });
  const set = (change: Partial<typeof rules>) => view.set({ sharing: { ...rules, ...change } });
  const cap = (label: string, key: "maxMinutes" | "maxGrams", unit: string) => {
    const limit = (value = 0) => set({ [key]: value > 0 ? value : undefined });
    return row(label, numberField(label, rules[key], limit, { unit, min: 0, placeholder: "None", eager: true }));
  };
  const copy = async (event: Event) => {
    const box = (event.target as Element).closest("dialog")!;
    box.querySelector("textarea")!.select();
    const copied = await Promise.resolve()
      .then(() => navigator.clipboard.writeText(link))
      .then(() => "Copied.")
      .catch(() => "The link is selected: copy it with the keyboard.");
    box.querySelector("output")!.value = copied;
  };
  return dialog(
    "Share a link",
    () => view.set({ sharing: null }),
    html`
      <p>
        The link carries the printer, the material and your
        settings${shareable ? ", and this solid" : ", but no model"}. For a class, you can lock them and limit the size
        of a print.
      </p>
      <div class="wide">
        ${row(
          "Lock",
          select("Lock", rules.lock, LOCKS, (lock) => set({ lock })),
        )}
      </div>
      ${cap("Longest print", "maxMinutes", "min")} ${cap("Heaviest print", "maxGrams", "g")}
      <textarea class="code" rows="3" readonly aria-label="Link" .value=${link}></textarea>
      <div class="actions">
        <output ${whenShown(link, (output: HTMLOutputElement) => (output.value = ""))}></output>
        ${button("Close", close)} ${button("Copy link", copy, { kind: "primary" })}
      </div>
    `,
  );
}

export function offerDialog({ choices }: App): Content {
  if (!choices.offered) return nothing;
  // Every character is shown: an unprintable one could hide a line, or reorder it.
  const visible = (value: unknown) =>
    (typeof value === "string" ? value : JSON.stringify(value))
      .replace(/\r\n?/g, "\n")
      .replace(/[^\n\t\P{C}]/gu, "\ufffd")
      .replace(/\n\s*\n/g, "\n\n");
  const piece = ([key, value]: [string, unknown]) =>
    html`<h3>${SETTINGS.get(key)?.label ?? key}</h3>
      <pre>${visible(value)}</pre>`;
  return dialog(
    "This link changes the printer's G-code or limits",
    () => choices.answerOffer(false),
    html`
      <p>Wrong ones can damage a printer. Accept them only if you trust whoever made the link.</p>
      <div class="offered" tabindex="0" role="group" aria-label="The link's changes">
        ${Object.entries(choices.offered).map(piece)}
      </div>
      <div class="actions">
        ${button("Use the printer's own", close)}
        ${button("Accept", () => choices.answerOffer(true), { kind: "primary" })}
      </div>
    `,
  );
}
