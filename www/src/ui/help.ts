/** Links into the manual. There are none where it is not at hand, as in an element that a bundler built. */

import { html, nothing } from "lit/html.js";
import type { App } from "../state/app";
import { icon } from "./icons";
import type { Content } from "./widgets";

/** `topic` is the name of a file in `docs`, and may go on with `--` and one of its headings. A `bare` link is an icon. */
export function helpLink({ manual }: App, topic: string, label: string, kind: "bare" | "help" = "help"): Content {
  if (!manual) return nothing;
  return html`<a
    class=${kind === "bare" ? "button bare" : kind}
    href="${manual}#${topic}"
    target="_blank"
    title=${kind === "bare" ? label : nothing}
  >
    ${icon("help")}<span class=${kind === "bare" ? "unseen" : nothing}>${label}</span>
  </a>`;
}
