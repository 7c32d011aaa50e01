/** Undo and redo, of the plates and the settings together. */

import type { App } from "./app";
import type { Edits } from "./choices";
import type { Layout } from "./layout";

const UNDO_STEPS = 30;
/** Edits of one kind that come closer together than this, in ms, are one step of undo. */
const MERGE_WITHIN = 1200;

interface Step {
  layout: Layout;
  edits: Edits;
}

export class History {
  #past: Step[] = [];
  #future: Step[] = [];
  #last = { merge: "", time: 0 };
  /** Whether the action under way has its step already. */
  #recorded = false;

  constructor(private readonly app: App) {}

  get canUndo(): boolean {
    return this.#past.length > 0;
  }

  get canRedo(): boolean {
    return this.#future.length > 0;
  }

  /** Those that can be gone back or forward to. */
  get layouts(): Layout[] {
    return [...this.#past, ...this.#future].map((step) => step.layout);
  }

  /** Call it before a change. `merge` names the kind of edit, if a run of them is one step. */
  record(merge = ""): void {
    if (this.#recorded) return;
    this.#recorded = true;
    queueMicrotask(() => (this.#recorded = false));
    const time = performance.now();
    if (!merge || merge !== this.#last.merge || time - this.#last.time > MERGE_WITHIN) {
      this.#past = [...this.#past, this.#now].slice(-UNDO_STEPS);
    }
    this.#last = { merge, time };
    this.#future = [];
  }

  undo(): void {
    this.#travel(this.#past, this.#future);
  }

  redo(): void {
    this.#travel(this.#future, this.#past);
  }

  /** Gives every step the present settings, so that Undo cannot lead out of a link's. */
  forgetSettings(): void {
    for (const step of [...this.#past, ...this.#future]) {
      [step.edits, step.layout] = [this.#now.edits, { ...step.layout, settings: {} }];
    }
  }

  clear(): void {
    [this.#past, this.#future] = [[], []];
  }

  get #now(): Step {
    return { layout: this.app.project.layout, edits: structuredClone(this.app.choices.edits) };
  }

  #travel(from: Step[], to: Step[]): void {
    const { project, opener, choices } = this.app;
    const step = from.pop();
    if (!step) return;
    to.push(this.#now);
    opener.stop();
    project.stop();
    this.#last.merge = "";
    choices.edits = step.edits;
    project.amend(step.layout);
  }
}
