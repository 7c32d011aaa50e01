/** The class table. It takes the place of the stage, so the printer and the settings stay at hand. */

import { html, nothing } from "lit/html.js";
import { live } from "lit/directives/live.js";
import type { App } from "../state/app";
import type { Target } from "../state/downloads";
import { canPickFolder } from "../state/folder";
import type { Row } from "../state/roster";
import { ownNotices, WANTS_SUPPORT } from "../state/warnings";
import { duration, noticeText, inWords, sentence, weight } from "./format";
import { capFields } from "./share-dialog";
import { button, inputOf, type Content } from "./widgets";

/** From this many files on, the table is offered. */
const WORTH_A_TABLE = 3;

const COLUMNS = ["Whose", "Time", "Weight", "Support", "Plate"];

export function rosterOffer({ roster }: App): Content {
  if (roster.shown || roster.files < WORTH_A_TABLE) return nothing;
  return html`<p class="note offer">
    ${roster.files} files are open. ${button("Class table", () => roster.show(), { icon: "table", kind: "quiet" })}
  </p>`;
}

export function rosterTable(app: App): Content {
  const { roster, downloads, picker } = app;
  if (!roster.shown) return nothing;
  const { rows, ticked, pending } = roster;
  const sum = (key: "time_s" | "filament_g") => ticked.reduce((sum, { result }) => sum + result.report[key], 0);
  const disabled = pending.length > 0 || !ticked.length || !downloads.allowed || downloads.making !== null;
  const save = (label: string, target: Target) =>
    button(label, () => picker.before(() => roster.saveEach(target)), {
      disabled,
      icon: target === "zip" ? "download" : "open",
      name: `One file each, ${label.toLowerCase()}`,
    });
  const total = `${ticked.length} of ${rows.length} to print: ${duration(sum("time_s"))}, ${weight(sum("filament_g"))}`;
  return html`<section class="roster" aria-label="Class table">
    <div class="top">
      <h2>Class table</h2>
      <div class="caps">${capFields(app, roster.limits, roster.capped)}</div>
      ${button("Close the table", () => roster.show(false), { icon: "close", kind: "bare" })}
    </div>
    <div class="scroller" tabindex="0" role="group" aria-label="Files">
      <table>
        <thead>
          <tr>
            <th><span class="unseen">Print</span></th>
            ${COLUMNS.map((title) => html`<th>${title}</th>`)}
          </tr>
        </thead>
        <tbody>
          ${rows.map((row) => line(app, row))}
        </tbody>
      </table>
    </div>
    <div class="actions">
      <b class="total" aria-live=${pending.length ? "off" : "polite"}>
        ${pending.length ? `Slicing ${rows.length - pending.length + 1} of ${rows.length}…` : total}
      </b>
      <span class="each">
        <small>One file each</small> ${save("As a zip", "zip")}
        ${canPickFolder() ? save("To a folder", "folder") : nothing}
      </span>
      ${button("Put on plates", () => roster.makePlates(), { icon: "arrange", kind: "primary", disabled })}
    </div>
  </section>`;
}

function line(app: App, row: Row) {
  const { roster } = app;
  const report = roster.outcome(row).result?.report;
  const whose = row.file.replace(/\.\w{1,5}$/, "");
  const over = roster.excess(row);
  const figure = (cap: "time" | "weight", text = "–") =>
    over.includes(cap) ? html`<td class="over">${text}<small>over the cap</small></td>` : html`<td>${text}</td>`;
  return html`<tr>
    <td>
      <input
        type="checkbox"
        aria-label="Print ${whose}"
        ?disabled=${!roster.canTick(row)}
        .checked=${live(roster.isTicked(row))}
        @change=${(event: Event) => roster.tick(row, inputOf(event).checked)}
      />
    </td>
    <th scope="row">${button(whose, () => roster.visit(row), { kind: "quiet" })}${remark(app, row)}</th>
    ${figure("time", report && duration(report.time_s))} ${figure("weight", report && weight(report.filament_g))}
    <td>${support(app, row, whose)}</td>
    <td>${row.plate + 1}</td>
  </tr>`;
}

function support({ roster, choices }: App, row: Row, whose: string) {
  const report = roster.outcome(row).result?.report;
  if (!report) return "–";
  if (report.time_by_role.support) return "Added";
  if (!report.notices.some(({ code }) => WANTS_SUPPORT.includes(code))) return "No";
  const add = button("Add", () => roster.addSupports(row), { name: `Add supports to ${whose}` });
  return html`<span class="needed">Needed ${choices.locked("enable_support") ? nothing : add}</span>`;
}

/** Why it cannot be printed, or else its worst warning. */
function remark({ roster }: App, row: Row) {
  const { result, problem } = roster.outcome(row);
  if (problem) return html`<small class="fault">${sentence(inWords(problem.message))}</small>`;
  const worst = result && ownNotices(result.report).find(({ code }) => !WANTS_SUPPORT.includes(code));
  return worst ? html`<small>${noticeText(worst)}</small>` : nothing;
}
