/** What is being looked at. Nothing here changes the G-code. */

import type { Layer, Vec2 } from "isoslice";
import type { App } from "./app";
import { moveCount, RETRACTED, TRAVEL } from "./moves";

export const VIEWS = ["plate", "preview", "layer", "explain"] as const;
export const THEMES = ["auto", "light", "dark"] as const;
export const COLOURINGS = ["role", "speed", "width", "thickness", "flow", "power"] as const;

export type ViewName = (typeof VIEWS)[number];
export type Theme = (typeof THEMES)[number];
export type Colouring = (typeof COLOURINGS)[number];
export type Panel = "print" | "models" | "create" | "tools";

export class View {
  #name: ViewName = "preview";
  panel: Panel = "print";
  theme: Theme = "auto";
  compact = false;
  /** False where the browser has no WebGL2, which leaves the flat views. */
  has3d = true;

  /** The chosen layer. Null follows the top of the print. */
  #top: number | null = null;
  #bottom = 0;
  /** How many of the chosen layer's moves are drawn. Null draws them all. */
  #moves: number | null = null;

  colouring: Colouring = "role";
  /** One bit for each role that is switched off. */
  hidden = (1 << TRAVEL) | (1 << RETRACTED);
  seams = false;
  skeleton = false;
  /** Whether the next click on a model lays it on the face that was hit. */
  pickingFace = false;
  /** Null leaves it to the size of the screen. */
  legendOpen: boolean | null = null;
  /** Whether the chosen layer's G-code is listed beside the picture. */
  listsCode = false;
  /** Where the context menu is open, from the stage's corner, and whether it is for the selected models. */
  menu: { at: Vec2; forModels: boolean } | null = null;
  /** Whether the dialog that makes copies is open. */
  copying = false;
  search = "";
  readonly openGroups = new Set<string>();
  /** The messages of warnings that the user has closed. */
  readonly dismissed = new Set<string>();
  allWarnings = false;
  keepProportions = true;
  /** How far the buttons turn a model, in degrees. */
  turn = 90;
  dragging = false;
  /** Whether the choice of stops for the chosen layer is open. */
  addingStop = false;

  constructor(private readonly app: App) {}

  /** Those of the G-code file that is being looked at, or else of the job. */
  get layers(): readonly (Layer | undefined)[] {
    const { viewer, job } = this.app;
    return viewer.shown ? (viewer.file?.layers ?? []) : job.layers;
  }

  /** Whether there is anything to draw. */
  get filled(): boolean {
    return this.app.viewer.shown || this.app.plate.items.length > 0;
  }

  get name(): ViewName {
    if (this.app.viewer.shown) return this.has3d && this.#name !== "layer" ? "preview" : "layer";
    return this.has3d || this.#name === "explain" ? this.#name : "layer";
  }

  get flat(): boolean {
    return this.name === "layer" || this.name === "explain";
  }

  get top(): number {
    const last = Math.max(0, this.layers.length - 1);
    return Math.min(this.#top ?? last, last);
  }

  get bottom(): number {
    return Math.min(this.#bottom, this.top);
  }

  /** The chosen layer. In its place while the job runs, a flat view takes the highest one that has arrived. */
  get layer(): Layer | undefined {
    const { layers } = this;
    return layers[this.top] ?? (this.#top === null && this.flat ? layers.findLast(Boolean) : undefined);
  }

  get moves(): number {
    return Math.min(this.#moves ?? Infinity, this.layer ? moveCount(this.layer.moves) : 0);
  }

  set(change: Partial<View>): void {
    Object.assign(this, change);
    this.app.changed();
  }

  show(name: ViewName): void {
    // The top of a print is often a speck, which explains nothing.
    if (name === "explain" && this.#top === null && this.top > 0) this.setTop(this.top >> 1);
    if (this.#name === "explain" && name !== "explain") this.#moves = null;
    this.#name = name;
    this.set({ pickingFace: false });
  }

  /** Records that the user has opened or closed a group of settings. */
  unfold(group: string, { target }: Event): void {
    if ((target as HTMLDetailsElement).open) this.openGroups.add(group);
    else this.openGroups.delete(group);
    this.app.changed();
  }

  setTop(index: number): void {
    this.#top = index >= this.layers.length - 1 ? null : Math.max(0, index);
    this.addingStop = false;
    this.setMoves(null);
  }

  setBottom(index: number): void {
    this.#bottom = Math.min(index, this.top);
    this.app.changed();
  }

  setMoves(count: number | null): void {
    this.#moves = count === null ? null : Math.max(1, count);
    this.app.changed();
  }

  /** Goes back to the whole print. */
  showAll(): void {
    this.#bottom = 0;
    this.setTop(Infinity);
  }
}
