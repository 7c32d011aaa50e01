/** What the slicer tells about an equation, a curve or a surface. */

/** A letter that stands for a number. The description's key `parameters` sets it. */
export interface Parameter {
  name: string;
  value: number;
  /** The value that it has if none is given. */
  usual: number;
}

/** How an equation, a curve or a surface was read, and all that was chosen for it. */
export interface Reading {
  /** The text, with all its products and brackets. */
  text: string;
  /** A `graph` is filled down to a base. */
  form: "filled" | "sheet" | "graph" | "tube";
  parameters: Parameter[];
  /** What each coordinate or variable runs over. A variable has the `key` of the description that sets it. */
  spans: { name: string; key: "t" | "u" | "v" | null; from: number; to: number }[];
  /** How far an equation is followed from its centre, in its own units. */
  range: number | null;
  clip: "box" | "drum" | "ball" | null;
  /** Of a sheet or a tube, or twice that of a coat, in mm. */
  thickness: number | null;
  /** What the heights of a graph are multiplied by. */
  stretch: number | null;
  /** The direction, in its own coordinates, that points up from the bed. */
  up: [number, number, number];
  /** The same in sentences, with what was done to make it stand. */
  notes: string[];
}

/** What an editor needs to know about a description as it is typed. */
export interface DescriptionCheck {
  /** What is wrong with the text under `key`, and the characters it concerns. `end` is 0 if it is about them all. */
  mistake: { key: string; message: string; start: number; end: number } | null;
  parameters: Parameter[];
  /** Keys to set, so that a fractal prints without the warnings whose codes it `cures`. `label` suits a button. */
  rewrite: { label: string; cures: string[]; keys: Record<string, unknown> } | null;
}
