/** The frame of every dialog, and consenting to the G-code and limits in a link or a project. */

import { html, nothing } from "lit/html.js";
import type { App } from "../state/app";
import { isEmpty, isGcode, labelOf, printerName, type Values } from "../state/settings";
import { settingText } from "./format";
import { button, whenShown, type Content } from "./widgets";

export function dialog(title: string, closed: () => void, content: Content): Content {
  const show = (element: HTMLDialogElement) => element.isConnected && element.showModal();
  return html`<dialog aria-label=${title} @close=${closed} ${whenShown(null, show)}>
    <h2>${title}</h2>
    ${content}
  </dialog>`;
}

/** Closing it in the browser's own way gives the focus back. */
export const close = (event: Event): void => (event.target as Element).closest("dialog")!.close();

/** Code comes first and in full, and plain values make a table. */
export function changeList(name: string, changes: Values): Content {
  // Every character is shown: an unprintable one could hide a line, or reorder it.
  const visible = (text: string) =>
    text
      .replace(/\r\n?/g, "\n")
      .replace(/[^\n\t\P{C}]/gu, "\ufffd")
      .replace(/\n\s*\n/g, "\n\n");
  const entries = Object.entries(changes);
  const isLong = ([key, value]: [string, unknown]) => isGcode(key) || String(value).includes("\n");
  const piece = (entry: [string, unknown]) =>
    html`<div class=${isLong(entry) ? "" : "plain"}>
      <h3>${labelOf(entry[0])}</h3>
      <pre>${visible(settingText(...entry)) || "None"}</pre>
    </div>`;
  return html`<div class="offered" tabindex="0" role="group" aria-label=${name}>
    ${[...entries.filter(isLong), ...entries.filter((entry) => !isLong(entry))].map(piece)}
  </div>`;
}

export function projectDialog({ opener, choices }: App): Content {
  if (!opener.question) return nothing;
  const { changes, accepted } = opener.question;
  const mine = choices.printerName;
  const theirs = changes.printer_model ?? choices.ownPrinter(accepted.printer)?.name ?? printerName(accepted.printer);
  const other = accepted.printer !== choices.edits.printer || "printer_model" in changes;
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

export function offerDialog({ choices, lesson }: App): Content {
  if (choices.offered?.state !== "asking") return nothing;
  return dialog(
    "This link changes the printer's G-code or limits",
    () => choices.answerOffer("declined"),
    html`
      <p>
        It is for the ${choices.printerName}. Wrong ones can damage a printer. Accept them only if you trust whoever
        made the link.
      </p>
      ${changeList("The link's changes", choices.offered.values)}
      <div class="actions">
        ${button("Decline", close)} ${button("Accept", () => lesson?.accept(), { kind: "primary" })}
      </div>
    `,
  );
}
