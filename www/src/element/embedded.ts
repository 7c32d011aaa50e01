/** The app inside an `<iso-slicer>`: attributes go in, and events come out. */

import type { Settings } from "isoslice";
import type { Pool } from "../pool";
import { App } from "../state/app";
import { parseObject } from "../state/json";
import { Refusal } from "../state/problem";
import { THEMES, VIEWS } from "../state/view";
import { mountApp } from "../ui/shell";
import type { Mount } from "./element";

export const mountWith =
  (pool: Pool): Mount =>
  (host, root) => {
    const app = new App(pool, "element");
    app.emit = (name, detail) => host.dispatchEvent(new CustomEvent(name, { detail, bubbles: true, composed: true }));
    const attribute = (name: string) => host.getAttribute(name) ?? undefined;

    const readModel = () => {
      const [src, solid] = [attribute("src"), attribute("solid")];
      if (src) void app.opener.open((signal) => fetchModel(src, signal));
      else if (solid) void app.opener.open(() => [{ source: solid, name: "solid" }]);
    };
    const readSettings = () => {
      const named = ["printer", "material"].filter(attribute).map((name) => [name, attribute(name)]);
      app.choices.start(() => ({ ...parseSettings(attribute("settings")), ...Object.fromEntries(named) }) as Settings);
    };
    const readLook = () => {
      app.view.theme = THEMES.find((theme) => theme === attribute("theme")) ?? "auto";
      app.view.compact = host.hasAttribute("compact");
      app.changed();
    };
    const readView = () => app.view.show(VIEWS.find((view) => view === attribute("view")) ?? "preview");
    const readers: Record<string, () => void> = {
      settings: readSettings,
      printer: readSettings,
      material: readSettings,
      theme: readLook,
      compact: readLook,
      view: readView,
      src: readModel,
      solid: readModel,
    };
    for (const read of new Set(Object.values(readers))) read();
    const unmount = mountApp(app, root);

    return {
      get result() {
        return app.job.result;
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
  return [{ source: await response.blob(), name: decodeName(last) || "model" }];
}

function decodeName(name: string): string {
  try {
    return decodeURIComponent(name);
  } catch {
    return name;
  }
}
