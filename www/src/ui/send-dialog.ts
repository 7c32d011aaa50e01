/** Uploading to a print host, and then starting the print. */

import { html, nothing } from "lit/html.js";
import type { App } from "../state/app";
import { materialName } from "../state/settings";
import { close, dialog } from "./dialogs";
import { button, inputOf, row, select, toggle, typed, type Content } from "./widgets";

const KINDS = [
  { value: "moonraker", label: "Moonraker (Mainsail, Fluidd)" },
  { value: "octoprint", label: "OctoPrint" },
] as const;

export function sendDialog({ sender, choices, job }: App): Content {
  const { form, busy, stored, status, failed } = sender;
  if (!form) return nothing;
  const text = (label: string, key: "address" | "apiKey", placeholder: string) =>
    row(
      label,
      html`<input
        type=${key === "apiKey" ? "password" : "text"}
        aria-label=${label}
        placeholder=${placeholder}
        autocomplete="off"
        autocapitalize="off"
        spellcheck="false"
        ?disabled=${busy}
        .value=${typed(form[key])}
        @input=${(event: Event) => sender.edit({ [key]: inputOf(event).value })}
      />`,
    );
  const disabled = busy || !form.address.trim();
  return dialog(
    "Send to the printer",
    () => sender.close(),
    html`
      <p>
        The file is for the ${choices.printerName}, in ${materialName(choices.edits.material)}. It goes to this address
        alone. A page cannot reach PrusaLink or a Bambu Lab printer.
      </p>
      <div class="wide fields">
        ${row(
          "Host",
          select("Host", form.kind, KINDS, (kind) => sender.edit({ kind }), { disabled: busy }),
        )}
        ${text("Address", "address", "As you open it in a browser")}
        ${text("API key", "apiKey", form.kind === "moonraker" ? "If it needs one" : "")}
      </div>
      ${row(
        "Keep the key on this device",
        toggle("Keep the key on this device", form.keepKey, (keepKey) => sender.edit({ keepKey })),
      )}
      <output class=${status ? `caution ${failed ? "failed" : ""}` : ""}>${status}</output>
      ${
        // It is on the other side from Upload, so a second click on that cannot start the print.
        stored ? button("Start the print", () => sender.start(), { kind: "primary", disabled: busy }) : nothing
      }
      <div class="actions">
        ${button("Close", close)} ${button("Test the connection", () => sender.test(), { disabled })}
        ${button("Upload", () => sender.upload(), {
          icon: "upload",
          kind: stored ? undefined : "primary",
          disabled: disabled || !job.ready || stored !== null,
        })}
      </div>
    `,
  );
}
