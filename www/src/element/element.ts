/** The `<iso-slicer>` element's shell. It holds its place in the page, and imports nothing until it is needed. */

import type { Settings, SliceResult, Source } from "isoslice";
import type { IsoSlicerElement } from "../api";
import { once } from "../waiting";

/** What the shell needs of the app inside it. */
interface Embedded extends Pick<IsoSlicerElement, "result" | "load" | "slice" | "cancel" | "download"> {
  attributeChanged(name: string): void;
  dispose(): void;
}

export type Mount = (host: HTMLElement, root: ShadowRoot) => Embedded;

const HOST_STYLE = `
  :host { display: block; height: 600px; }
  :host([compact]) { height: 400px; }
  :host([hidden]) { display: none; }`;

export function defineElement(loadApp: () => Promise<Mount>): void {
  // A site's code may also run on a server, and a page may include the script twice.
  if (!globalThis.customElements || customElements.get("iso-slicer")) return;
  const loadOnce = once(loadApp);
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(HOST_STYLE);

  class IsoSlicer extends HTMLElement implements IsoSlicerElement {
    static observedAttributes = [
      "src",
      "solid",
      "printer",
      "material",
      "settings",
      "theme",
      "compact",
      "view",
      "remember-printer",
    ];

    #root = this.attachShadow({ mode: "open" });
    #app: Embedded | null = null;
    #failure = document.createElement("p");
    #nearScreen = new IntersectionObserver((entries) => entries.some((entry) => entry.isIntersecting) && this.#wake(), {
      rootMargin: "200px",
    });

    constructor() {
      super();
      this.#root.adoptedStyleSheets = [sheet];
    }

    connectedCallback() {
      if (this.#app) return;
      // A value set before the element was defined hides the setter.
      const early = Object.getOwnPropertyDescriptor(this, "settings");
      if (early && Reflect.deleteProperty(this, "settings")) this.settings = early.value as Settings;
      if (this.getAttribute("loading") === "eager") this.#wake();
      else this.#nearScreen.observe(this);
    }

    disconnectedCallback() {
      // An element that is only being moved is back before this runs, and keeps its work.
      queueMicrotask(() => {
        if (this.isConnected) return;
        this.#nearScreen.disconnect();
        this.#app?.dispose();
        this.#app = null;
      });
    }

    attributeChangedCallback(name: string, before: string | null, after: string | null) {
      if (before !== after) this.#app?.attributeChanged(name);
    }

    get settings(): Settings {
      return JSON.parse(this.getAttribute("settings") ?? "{}") as Settings;
    }

    set settings(settings: Settings | string) {
      this.setAttribute("settings", typeof settings === "string" ? settings : JSON.stringify(settings));
    }

    get result(): SliceResult | null {
      return this.#app?.result ?? null;
    }

    // Once the app is there these do not wait, so that a `cancel` on the caller's next line comes after them.
    async load(source: Source, name?: string) {
      return (this.#app ?? (await this.#start())).load(source, name);
    }

    async slice() {
      return (this.#app ?? (await this.#start())).slice();
    }

    async download() {
      return (this.#app ?? (await this.#start())).download();
    }

    cancel() {
      this.#app?.cancel();
    }

    async #start(): Promise<Embedded> {
      this.#nearScreen.disconnect();
      const mount = await loadOnce();
      this.#failure.remove();
      return (this.#app ??= mount(this, this.#root));
    }

    #wake() {
      this.#start().catch(({ message }: Error) => {
        this.#root.append(Object.assign(this.#failure, { role: "alert", textContent: message }));
        const detail = { code: "network", message };
        this.dispatchEvent(new CustomEvent("iso-error", { detail, bubbles: true, composed: true }));
      });
    }
  }

  customElements.define("iso-slicer", IsoSlicer);
}
