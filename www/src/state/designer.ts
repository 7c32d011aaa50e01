/** Making and varying fractals, formulas and equations. */

import type { Bytes, DescriptionCheck, FormulaProblem, GalleryEntry, SolidDescription } from "isoslice";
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

/** The keys that hold text in textbook notation, for each kind that has any. */
export const NOTATION_KEYS = new Map([
  ["equation", ["equation"]],
  ["curve", ["x", "y", "z"]],
  ["surface", ["x", "y", "z"]],
]);

/** Whether an edit leaves less than half of a text, so that it is another text and not the same one changed. */
function isReplaced(before: string, after: string): boolean {
  const shared = (at: (text: string, i: number) => string | undefined) => {
    let count = 0;
    while (count < before.length && at(before, count) === at(after, count)) count++;
    return count;
  };
  return shared((text, i) => text[i]) + shared((text, i) => text.at(-1 - i)) < before.length / 2;
}

export class Designer {
  /** An edit that has not become a model, yet or at all, and the item that it was made to. */
  #draft: { design: Design; of: Item } | null = null;
  #refusal: Problem | null = null;
  #mistake: (FormulaProblem & { formula: string }) | null = null;
  #check = new Latest();
  /** The description that was last sent to be checked, and the last answer with the description that it is about. */
  #asked?: SolidDescription;
  #answer?: { check: DescriptionCheck; about: SolidDescription };
  #asking = new Latest();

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

  /** What the slicer can tell of the design at once. While an edit is being checked, its letters stay as they were. */
  get check(): DescriptionCheck {
    const about = this.design?.description;
    if (about && about !== this.#asked) {
      this.#asked = about;
      const ask = async () => (await this.app.pool()).checkDescription(about);
      const keep = (check: DescriptionCheck) => {
        this.#answer = { check, about };
        this.app.changed();
      };
      // Whatever stops the check stops the solid too, and is shown for that.
      void this.#asking.run(0, ask, keep, () => {});
    }
    const answer = this.#answer;
    if (answer && answer.about === about) return answer.check;
    return { mistake: null, parameters: answer?.check.parameters ?? [], rewrite: null };
  }

  /** The change to the design that removes the warning with this code, or any warning, if one is known. */
  cure(code?: string): { label: string; apply: () => void } | null {
    const { rewrite } = this.check;
    if (!rewrite || (code && !rewrite.cures.includes(code))) return null;
    return { label: rewrite.label, apply: () => this.rewrite({ ...this.design!.description, ...rewrite.keys }) };
  }

  /** Sets keys of the description. One that is given no value is taken out, and so left to the slicer. */
  choose(keys: Record<string, unknown>): void {
    const all = Object.entries({ ...this.design!.description, ...keys });
    this.rewrite(Object.fromEntries(all.filter(([, value]) => value !== undefined)) as SolidDescription);
  }

  /** Changes the text of an equation. What was chosen for it does not pass to a different one. */
  retype(equation: string, afresh = false): void {
    const { description } = this.design!;
    if (!afresh && !isReplaced(String(description.equation), equation)) return this.choose({ equation });
    const { size } = description;
    this.rewrite({ solid: "equation", equation, ...(size === undefined ? {} : { size }) }, {});
  }

  mistakeIn(formula: string): FormulaProblem | null {
    return this.refusal && this.#mistake?.formula === formula ? this.#mistake : null;
  }

  async open(design: Design): Promise<void> {
    this.app.view.set({ panel: "create" });
    const opening = { source: design.description, name: design.entry?.id ?? design.description.solid, design };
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
  rewrite(description: SolidDescription, rest: Omit<Design, "description"> | undefined = this.design): void {
    const { plate, opener } = this.app;
    const of = plate.selected!;
    const design = { ...rest, description };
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
