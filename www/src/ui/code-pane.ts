/** The chosen layer's G-code, which follows the preview and leads it. Only the lines in view are in the page. */

import type { Layer } from "isoslice";
import { AsyncDirective, directive } from "lit/async-directive.js";
import { html, nothing } from "lit/html.js";
import type { App } from "../state/app";
import { lineOf, moveCount } from "../state/moves";
import { clamp } from "../state/space";
import { button, whenShown, type Content } from "./widgets";

/** In pixels, as in the style sheet. */
const LINE_HEIGHT = 20;
/** So many lines are in the page above the first in view, and so many in all: more than any screen shows. */
const [SPARE_LINES, LISTED_LINES] = [20, 120];
/** A line is cut to this many characters. Longer ones are pictures or settings. */
const LONGEST_LINE = 160;
const KEY_STEPS: Record<string, number> = {
  ArrowDown: 1,
  ArrowUp: -1,
  PageDown: 10,
  PageUp: -10,
  Home: -Infinity,
  End: Infinity,
};

export function codePane(app: App): Content {
  const { view } = app;
  return html`<div class="float code-pane">
    <div class="entry">
      <b>G-code of layer ${view.top + 1}</b>
      ${button("Close the G-code", () => view.set({ listsCode: false }), { icon: "close", kind: "bare" })}
    </div>
    ${codeListing(app)}
  </div>`;
}

export const codeListing = (app: App): Content => html`${listing(app)}`;

/** How many of a layer's moves have been made once a line has run. An arc is one line but many moves. */
function movesUpTo({ moves }: Layer, line: number): number {
  let count = moveCount(moves);
  while (count > 1 && lineOf(moves, count - 1) > line) count--;
  return count;
}

const listing = directive(
  class extends AsyncDirective {
    #layer: Layer | undefined;
    #lines: string[] | null = null;
    #first = 0;

    render(app: App): Content {
      const { view } = app;
      const { layer } = view;
      const redraw = () => this.isConnected && this.setValue(this.render(app));
      if (layer !== this.#layer) {
        [this.#layer, this.#lines] = [layer, null];
        const take = (text: string) => {
          if (layer !== this.#layer) return;
          this.#lines = text.trimEnd().split(/\r\n?|\n/);
          redraw();
        };
        layer?.gcode.text().then(take, () => take("; The file can no longer be read."));
      }
      if (!layer) return nothing;
      const lines = this.#lines ?? [];
      const chosen = lineOf(layer.moves, view.moves - 1);
      const row = (text: string, offset: number) => {
        const line = this.#first + offset;
        const [, code, comment] = /^([^;]*)(.*)/s.exec(text.slice(0, LONGEST_LINE))!;
        return html`<div aria-current=${line === chosen} @click=${() => view.setMoves(movesUpTo(layer, line))}>
          <small>${line + 1}</small><span>${code}<i>${comment}</i></span>
        </div>`;
      };
      const scrolled = ({ scrollTop }: HTMLElement) => {
        this.#first = Math.max(0, Math.floor(scrollTop / LINE_HEIGHT) - SPARE_LINES);
        redraw();
      };
      const reveal = (list: HTMLElement) => {
        const top = chosen * LINE_HEIGHT;
        const inView = top >= list.scrollTop && top + LINE_HEIGHT <= list.scrollTop + list.clientHeight;
        if (!inView) list.scrollTop = top - list.clientHeight / 2;
        scrolled(list);
      };
      const step = (event: KeyboardEvent) => {
        if (!Object.hasOwn(KEY_STEPS, event.key)) return;
        event.preventDefault();
        view.setMoves(clamp(view.moves + KEY_STEPS[event.key], [1, moveCount(layer.moves)]));
      };
      return html`<div
        class="listing"
        role="group"
        aria-label="G-code. The arrow keys go from move to move."
        tabindex="0"
        @scroll=${(event: Event) => scrolled(event.target as HTMLElement)}
        @keydown=${step}
        ${whenShown(`${layer.index} ${lines.length} ${chosen}`, reveal)}
      >
        <div
          .style=${`height: ${lines.length * LINE_HEIGHT}px; padding-top: ${Math.min(this.#first, lines.length) * LINE_HEIGHT}px`}
        >
          ${lines.slice(this.#first, this.#first + LISTED_LINES).map(row)}
        </div>
      </div>`;
    }
  },
);
