/** Making a link, and consenting to the G-code and limits in a link or a project. */

import { html, nothing } from "lit/html.js";
import type { App } from "../state/app";
import { writeLink } from "../state/link";
import { isEmpty, labelOf, needsConsent, only, printerName, same, SETTINGS, type Values } from "../state/settings";
import { button, numberField, row, select, whenShown, type Content } from "./widgets";

const LOCKS = [
  { value: "none", label: "Nothing" },
  { value: "given", label: "Printer, material and my changes" },
  { value: "all", label: "Every setting" },
] as const;

export function dialog(title: string, closed: () => void, content: Content): Content {
  const show = (element: HTMLDialogElement) => element.isConnected && element.showModal();
  return html`<dialog aria-label=${title} @close=${closed} ${whenShown(null, show)}>
    <h2>${title}</h2>
    ${content}
  </dialog>`;
}

/** Closing it in the browser's own way gives the focus back. */
export const close = (event: Event): void => (event.target as Element).closest("dialog")!.close();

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
      ${
        view.sharingAsks.length
          ? html`<p class="asked">
              Whoever opens it will be asked to accept these, and can download nothing without them:
              <b>${view.sharingAsks.map(labelOf).join(", ")}</b>.
            </p>`
          : nothing
      }
      <textarea class="code" rows="3" readonly aria-label="Link" .value=${link}></textarea>
      <div class="actions">
        <output ${whenShown(link, (output: HTMLOutputElement) => (output.value = ""))}></output>
        ${button("Close", close)} ${button("Copy link", copy, { kind: "primary" })}
      </div>
    `,
  );
}

function changeList(name: string, changes: Values): Content {
  // Every character is shown: an unprintable one could hide a line, or reorder it.
  const visible = (value: unknown) =>
    (typeof value === "string" ? value : JSON.stringify(value))
      .replace(/\r\n?/g, "\n")
      .replace(/[^\n\t\P{C}]/gu, "\ufffd")
      .replace(/\n\s*\n/g, "\n\n");
  const piece = ([key, value]: [string, unknown]) =>
    html`<h3>${labelOf(key)}</h3>
      <pre>${visible(value)}</pre>`;
  return html`<div class="offered" tabindex="0" role="group" aria-label=${name}>
    ${Object.entries(changes).map(piece)}
  </div>`;
}

/** What was found in another slicer's file. Nothing of it is used until the user accepts it. */
export function importDialog({ view, choices }: App): Content {
  if (!view.importing) return nothing;
  const { settings, taken, unused, lacking } = view.importing;
  const values = settings as Values;
  const changes = only(values, (key) => needsConsent(key) && !same(values[key], SETTINGS.get(key)?.default));
  const accept = (event: Event) => {
    close(event);
    choices.mergeProfile(settings);
  };
  return dialog(
    "Import another slicer's settings",
    () => view.set({ importing: null }),
    html`
      <p>This takes ${taken.join(", ") || "its settings"}.</p>
      ${lacking.length ? html`<p>The file lacks ${lacking.join("; ")}.</p>` : nothing}
      ${
        unused.length
          ? html`<details>
              <summary>${unused.length} of its settings have no equal here</summary>
              <p class="offered" tabindex="0">${unused.join(", ")}</p>
            </details>`
          : nothing
      }
      ${
        isEmpty(changes)
          ? nothing
          : html`<p>
                It sets the following. Wrong values can damage a printer, so accept them only if you trust the file.
              </p>
              ${changeList("The file's changes", changes)}`
      }
      <div class="actions">${button("Cancel", close)} ${button("Accept", accept, { kind: "primary" })}</div>
    `,
  );
}

export function projectDialog({ opener, choices }: App): Content {
  if (!opener.question) return nothing;
  const { changes, accepted } = opener.question;
  const [mine, theirs] = [choices.edits.printer, accepted.printer].map(printerName);
  const other = accepted.printer !== choices.edits.printer;
  return dialog(
    other ? "This project is for another printer" : "This project changes the printer's settings",
    () => opener.answer(false),
    html`
      ${other ? html`<p>It was saved for the ${theirs}, and you have chosen the ${mine}.</p>` : nothing}
      ${
        isEmpty(changes)
          ? nothing
          : html`<p>
                It sets the following. Wrong values can damage a printer, so accept them only if you trust the file.
              </p>
              ${changeList("The project's changes", changes)}`
      }
      <div class="actions">
        ${button("Keep my printer", close)}
        ${button("Use the project's", () => opener.answer(true), { kind: "primary" })}
      </div>
    `,
  );
}

export function offerDialog({ choices }: App): Content {
  if (choices.offered?.state !== "asking") return nothing;
  return dialog(
    "This link changes the printer's G-code or limits",
    () => choices.answerOffer("declined"),
    html`
      <p>Wrong ones can damage a printer. Accept them only if you trust whoever made the link.</p>
      ${changeList("The link's changes", choices.offered.values)}
      <div class="actions">
        ${button("Decline", close)} ${button("Accept", () => choices.answerOffer("accepted"), { kind: "primary" })}
      </div>
    `,
  );
}
