/** The app's frame: the header, and the panels beside the stage. */

import { html, nothing, render } from "lit/html.js";
import { Viewport } from "../draw/viewport";
import type { App } from "../state/app";
import { nameOf } from "../state/layout";
import type { Panel } from "../state/view";
import controls from "../style/controls.css";
import dialogs from "../style/dialogs.css";
import editing from "../style/editing.css";
import layout from "../style/layout.css";
import noticeStyle from "../style/notices.css";
import figure from "../style/figure.css";
import panels from "../style/panels.css";
import project from "../style/project.css";
import roster from "../style/roster.css";
import stageStyle from "../style/stage.css";
import summaryStyle from "../style/summary.css";
import theme from "../style/theme.css";
import { createPanel } from "./create-panel";
import { offerDialog, projectDialog } from "./dialogs";
import { explainPanel } from "./explain-panel";
import { helpLink } from "./help";
import { icon, type Icon } from "./icons";
import { importDialog } from "./import-dialog";
import { listenEverywhere } from "./input";
import { modelsPanel } from "./models-panel";
import { notices } from "./notices";
import { plateTabs } from "./plates";
import { printPanel } from "./print-panel";
import { printerDialog } from "./printer-dialog";
import { rosterTable } from "./roster";
import { sendDialog } from "./send-dialog";
import { shareDialog } from "./share-dialog";
import { stage } from "./stage";
import { summary } from "./summary";
import { toolsPanel } from "./tools-panel";
import { viewerPanel } from "./viewer-panel";
import { button, inputOf, whenShown, type Content } from "./widgets";

const PANELS: Record<Panel, { label: string; icon: Icon; content: (app: App, viewport: Viewport) => Content }> = {
  print: { label: "Print", icon: "sliders", content: printPanel },
  models: { label: "Models", icon: "cube", content: modelsPanel },
  create: { label: "Create", icon: "fractal", content: createPanel },
  tools: { label: "Tools", icon: "contours", content: toolsPanel },
};

/** How many models the header names. */
const MOST_NAMES = 3;
/** The room that is kept under a focused field, in pixels. */
const FOCUS_MARGIN = 8;

/** Among rules of equal weight, the later file's wins. */
const STYLES = [
  theme,
  summaryStyle,
  dialogs,
  layout,
  controls,
  stageStyle,
  panels,
  noticeStyle,
  project,
  roster,
  editing,
  figure,
];

let sheet: CSSStyleSheet | undefined;

/** Draws the app into a whole page or an element's shadow root, and gives the function that takes it out again. */
export function mountApp(app: App, root: Document | ShadowRoot): () => void {
  // A constructed sheet is shared by every element, and no Content-Security-Policy forbids it.
  if (!sheet) (sheet = new CSSStyleSheet()).replaceSync(STYLES.join(""));
  if (!root.adoptedStyleSheets.includes(sheet)) root.adoptedStyleSheets = [...root.adoptedStyleSheets, sheet];
  const container = root instanceof Document ? root.body : root;
  if (root instanceof Document) root.documentElement.className = "isoslice-page";

  const viewport = new Viewport(app);
  const systemDark = matchMedia("(prefers-color-scheme: dark)");
  const draw = () => {
    const dark = app.view.theme === "auto" ? systemDark.matches : app.view.theme === "dark";
    render(frame(app, viewport, dark), container);
    viewport.sync(dark);
  };
  const stop = new AbortController();
  systemDark.addEventListener("change", draw, { signal: stop.signal });
  listenEverywhere(app, root, stop.signal);
  app.listeners.add(draw);
  draw();
  return () => {
    stop.abort();
    app.listeners.delete(draw);
    viewport.dispose();
    render(nothing, container);
  };
}

function frame(app: App, viewport: Viewport, dark: boolean) {
  const { view } = app;
  const classes = [app.host, dark && "dark", view.compact && "compact", !view.filled && "empty"];
  const viewing = app.viewer.shown;
  // Inside another page, the landmarks are that page's to give.
  const landmark = (role: string) => (app.host === "page" ? role : nothing);
  return html`<div class="app ${classes.filter(Boolean).join(" ")}">
    ${view.compact ? nothing : html`<div class="header" role=${landmark("banner")}>${header(app, dark)}</div>`}
    <div class="body" role=${landmark("main")}>
      ${viewing ? nothing : plateTabs(app)} ${stage(app, viewport)}
      ${viewing ? viewerPanel(app) : [rosterTable(app), view.compact ? nothing : sidebar(app, viewport), notices(app), summary(app)]}
    </div>
    ${view.dragging ? dropZones(app) : nothing} ${shareDialog(app)} ${offerDialog(app)} ${projectDialog(app)}
    ${printerDialog(app)} ${importDialog(app)} ${sendDialog(app)}
  </div>`;
}

function header(app: App, dark: boolean) {
  const { plate, view, opener, history, project, downloads } = app;
  const page = app.host === "page";
  const names = app.viewer.source ? [app.viewer.source.name] : plate.items.map(nameOf);
  const open = (event: Event) => {
    const input = inputOf(event);
    if (input.files?.length) opener.openFiles([...input.files]);
    // Or choosing the same file again, once it has been edited, would do nothing.
    input.value = "";
  };
  return html`
    <span class="logo">${icon("logo")}</span>
    ${page ? html`<h1>isoslice</h1>` : nothing}
    <label class="button">
      ${icon("open")}<span>Open</span>
      <input class="unseen" type="file" multiple aria-label="Open a model" @change=${open} />
    </label>
    ${app.shelf ? button("New", () => app.shelf?.forget(), { icon: "new", kind: "bare" }) : nothing}
    ${button("Save the project", () => downloads.project(), { icon: "save", kind: "bare", disabled: project.empty || project.busy })}
    ${button("Undo", () => history.undo(), { icon: "undo", kind: "bare", disabled: !history.canUndo })}
    ${button("Redo", () => history.redo(), { icon: "redo", kind: "bare", disabled: !history.canRedo })}
    <span class="title"
      >${names.length > MOST_NAMES ? `${names[0]} and ${names.length - 1} more` : names.join(", ")}</span
    >
    ${helpLink(app, "index", "Help", "bare")}
    ${
      page
        ? html`${app.lesson?.edition ? nothing : button("Share", () => app.sharing.start(), { icon: "link", kind: "quiet" })}
          ${button(dark ? "Light theme" : "Dark theme", () => view.set({ theme: dark ? "light" : "dark" }), {
            icon: "theme",
            kind: "bare",
          })}`
        : nothing
    }
  `;
}

function sidebar(app: App, viewport: Viewport) {
  const { view } = app;
  const explaining = view.name === "explain";
  const choose = (panel: Panel) => {
    view.set({ panel });
    if (panel !== "print") app.roster.show(false);
    if (panel === "models" || panel === "tools") view.show("plate");
    else if (explaining) view.show("preview");
  };
  const tabs = (Object.keys(PANELS) as Panel[]).map((panel) => {
    const { label, icon } = PANELS[panel];
    return button(label, () => choose(panel), { icon, pressed: !explaining && panel === view.panel });
  });
  // Each panel has a scroller of its own, so that one does not open where the last was left.
  const scroller = (shown: boolean, content: () => Content) =>
    shown ? html`<div class="panel" ${whenShown(null, keepFocusInView)}>${content()}</div>` : nothing;
  return html`<div class="sidebar">
    <div class="tabs" role="group" aria-label="Panel">${tabs}</div>
    ${Object.entries(PANELS).map(([panel, { content }]) =>
      scroller(!explaining && panel === view.panel, () => content(app, viewport)),
    )}
    ${scroller(explaining, () => explainPanel(app))}
  </div>`;
}

/** A notice that appears takes room from the panel, and must not hide the field that it is about. */
function keepFocusInView(panel: HTMLElement): void {
  const reveal = () => {
    const bottom = panel.querySelector(":focus")?.getBoundingClientRect().bottom ?? -Infinity;
    panel.scrollTop += Math.max(0, bottom + FOCUS_MARGIN - panel.getBoundingClientRect().bottom);
  };
  new ResizeObserver(reveal).observe(panel);
}

function dropZones({ plate, project }: App) {
  const replaced = project.plates.length > 1 ? "every plate" : "the plate";
  return html`<div class="drop">
    <div>${icon("open")}${plate.items.length ? `Drop to open in place of ${replaced}` : "Drop to open"}</div>
    ${plate.items.length ? html`<div class="adds">${icon("add")}Drop to add</div>` : nothing}
  </div>`;
}
