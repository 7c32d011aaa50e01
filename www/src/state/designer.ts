/** Making and varying fractals and formulas. */

import type { Bytes, FormulaProblem, GalleryEntry, SolidDescription } from "isoslice";
import type { App } from "./app";
import { Latest } from "./latest";
import type { Item } from "./layout";
import type { Problem } from "./problem";

/** How long a parameter must rest before the solid is made again, in ms. */
const SETTLE = 150;

export interface Design {
  description: SolidDescription;
  /** The gallery entry that it started from. */
  entry?: GalleryEntry;
  /** The meshes that it names. */
  files?: Record<string, Bytes>;
}

export type Path = (string | number)[];
type Tree = Record<string | number, unknown>;

export const valueAt = (description: SolidDescription, path: Path): unknown =>
  path.reduce<unknown>((tree, key) => (tree as Tree | undefined)?.[key], description);

/** The places in a description that hold a formula. */
export function formulaPaths(tree: unknown, path: Path = []): Path[] {
  if (typeof tree === "string") return path.at(-1) === "expression" ? [path] : [];
  if (typeof tree !== "object" || !tree) return [];
  return Object.entries(tree).flatMap(([key, branch]) => formulaPaths(branch, [...path, key]));
}

export class Designer {
  /** An edit that has not become a model, yet or at all, and the item that it was made to. */
  #draft: { design: Design; of: Item } | null = null;
  #refusal: Problem | null = null;
  #mistake: (FormulaProblem & { formula: string }) | null = null;
  #check = new Latest();

  constructor(private readonly app: App) {}

  /** The design as the user last left it. */
  get design(): Design | undefined {
    const { selected } = this.app.plate;
    return this.#draft && this.#draft.of.model === selected?.model ? this.#draft.design : selected?.design;
  }

  /** Why the design as it stands is not the model on the plate. */
  get refusal(): Problem | null {
    return this.#draft && this.#draft.design === this.design ? this.#refusal : null;
  }

  mistakeIn(formula: string): FormulaProblem | null {
    return this.refusal && this.#mistake?.formula === formula ? this.#mistake : null;
  }

  async open(design: Design): Promise<void> {
    this.app.view.set({ panel: "create" });
    const opening = { source: design.description, name: design.entry?.id ?? "solid", design };
    await this.app.opener.open(() => [opening], { into: "plate" });
  }

  /** Changes one value in the selected solid's description. */
  vary(path: Path, value: unknown): void {
    const description = structuredClone(this.design!.description);
    const owner = valueAt(description, path.slice(0, -1)) as Tree;
    owner[path.at(-1)!] = value;
    this.rewrite(description);
    if (typeof value !== "string") return;
    // The check knows only x, y and z, so each named parameter stands in as an x of the same length.
    const isParameter = (name: string) => Object.hasOwn(owner.parameters ?? {}, name);
    const plain = value.replace(/[a-z_]\w*/gi, (name) => (isParameter(name) ? "x".padEnd(name.length) : name));
    const check = async () => (await this.app.pool()).checkFormula(plain);
    const point = (mistake: FormulaProblem | null) => {
      this.#mistake = mistake && { ...mistake, formula: value };
      this.app.changed();
    };
    void this.#check.run(SETTLE, check, point, () => point(null));
  }

  /** Gives the selected solid, and its copies, another description. They keep their places. */
  rewrite(description: SolidDescription): void {
    const { plate, opener } = this.app;
    const of = plate.selected!;
    const design = { ...this.design, description };
    [this.#draft, this.#refusal] = [{ design, of }, null];
    const parts = Object.entries(design.files ?? {}).map(([name, source]) => ({ source, name }));
    void opener.open(() => [...parts, { source: description, name: of.model.name, design }], {
      delay: SETTLE,
      merge: "design",
      combine: (opened) => {
        const { model } = opened.at(-1)!;
        this.#draft = null;
        plate.select(of);
        return plate.items.map((item) => (item.model === of.model ? { ...item, model, design } : item));
      },
      failed: (problem) => (this.#refusal = problem),
    });
  }
}
