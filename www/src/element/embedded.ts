/** The app inside an `<iso-slicer>`: attributes go in, and events come out. */

import type { Settings } from "isoslice";
import { findManual } from "../manual";
import type { Pool } from "../pool";
import { App } from "../state/app";
import { parseObject } from "../state/json";
import { Refusal } from "../state/problem";
import { VIEWS } from "../state/view";
import { isPrintFile } from "../state/viewer";
import { mountApp } from "../ui/shell";
import type { Mount } from "./element";
import { watchHostTheme } from "./host-theme";
import { ReaderPrinter } from "./reader-printer";

/** `script` is one that has the manual beside it. */
export const mountWith =
  (pool: Pool, script?: URL): Mount =>
  (host, root) => {
    const app = new App(pool, "element");
    app.emit = (name, detail) => host.dispatchEvent(new CustomEvent(name, { detail, bubbles: true, composed: true }));
    const attribute = (name: string) => host.getAttribute(name) ?? undefined;

    if (script) findManual(app, script);
    let hostIsDark = false;
    let readerPrinter: ReaderPrinter | null = null;

    const fetchSource = async (src: string, signal: AbortSignal) => {
      const { source, name } = await fetchModel(src, signal);
      if (!isPrintFile({ name }) || signal.aborted) return [{ source, name }];
      app.project.clear();
      void app.viewer.open(new File([source], name));
      return [];
    };
    const readModel = () => {
      const [src, solid] = [attribute("src"), attribute("solid")];
      if (src) void app.opener.open((signal) => fetchSource(src, signal));
      else if (solid) void app.opener.open(() => [{ source: solid, name: "solid" }]);
    };
    const readSettings = () => {
      const named = ["printer", "material"].filter(attribute).map((name) => [name, attribute(name)]);
      app.choices.start(() => ({ ...parseSettings(attribute("settings")), ...Object.fromEntries(named) }) as Settings);
      readerPrinter?.stop();
      readerPrinter = host.hasAttribute("remember-printer") ? new ReaderPrinter(app) : null;
    };
    const readLook = () => {
      app.view.theme =
        (["light", "dark"] as const).find((theme) => theme === attribute("theme")) ?? (hostIsDark ? "dark" : "light");
      app.view.compact = host.hasAttribute("compact");
      app.changed();
    };
    const readView = () => app.view.show(VIEWS.find((view) => view === attribute("view")) ?? "preview");
    const readers: Record<string, () => void> = {
      settings: readSettings,
      printer: readSettings,
      material: readSettings,
      "remember-printer": readSettings,
      theme: readLook,
      compact: readLook,
      view: readView,
      src: readModel,
      solid: readModel,
    };
    for (const read of new Set(Object.values(readers))) read();
    const stopWatching = watchHostTheme(root, (dark) => {
      if (dark === hostIsDark) return;
      hostIsDark = dark;
      readLook();
    });
    const unmount = mountApp(app, root);

    return {
      get result() {
        return app.viewer.shown ? null : app.job.result;
      },
      attributeChanged: (name) => readers[name](),
      async load(source, name = source instanceof File ? source.name : "model") {
        const problem = await app.opener.open(() => [{ source, name }]);
        if (problem) throw problem;
      },
      slice: () => app.job.finished(),
      cancel: () => app.job.cancel(),
      download: () => app.job.finished().then(() => app.downloads.plate(true)),
      dispose() {
        readerPrinter?.stop();
        stopWatching();
        unmount();
        app.dispose();
      },
    };
  };

function parseSettings(text = "{}"): object {
  const settings = parseObject(text);
  if (settings) return settings;
  throw new Refusal("settings", "The settings attribute must be a JSON object.");
}

async function fetchModel(src: string, signal: AbortSignal) {
  const url = new URL(src, document.baseURI);
  const response = await fetch(url, { signal }).catch(() => null);
  if (!response?.ok) {
    throw new Refusal("network", `${src} could not be fetched${response ? ` (status ${response.status})` : ""}.`);
  }
  const last = /^(blob|data):$/.test(url.protocol) ? "" : url.pathname.split("/").pop()!;
  return { source: await response.blob(), name: decodeName(last) || "model" };
}

function decodeName(name: string): string {
  try {
    return decodeURIComponent(name);
  } catch {
    return name;
  }
}
