/**
 * The state of one slicer on a page. Each part changes its own fields and then calls `changed`; the interface is a
 * function of this state and keeps none of its own that matters.
 */

import type { Slicer } from "isoslice";
import type { IsoSlicerEvents } from "../api";
import type { Pool } from "../pool";
import { Calibrator } from "./calibrator";
import { Choices } from "./choices";
import { Cutter } from "./cutter";
import { Designer } from "./designer";
import { Downloads } from "./downloads";
import { Explainer } from "./explainer";
import { History } from "./history";
import { Importer } from "./importer";
import { Job } from "./job";
import type { Lesson } from "./lesson";
import { Opener } from "./opener";
import { Picker } from "./picker";
import { Plate } from "./plate";
import { asProblem, type Problem } from "./problem";
import { Presets } from "./presets";
import { Project } from "./project";
import { Roster } from "./roster";
import { Sender } from "./sender";
import { Sharing } from "./sharing";
import type { Shelf } from "./shelf";
import { Tools } from "./tools";
import { View } from "./view";
import { Viewer } from "./viewer";
import { Volumes } from "./volumes";

/** The least time between two redraws for progress alone, in ms. It leaves the cores to the workers. */
const PROGRESS_INTERVAL = 120;

export class App {
  readonly view = new View(this);
  readonly choices = new Choices(this);
  readonly project = new Project(this);
  readonly history = new History(this);
  readonly opener = new Opener(this);
  readonly importer = new Importer(this);
  readonly picker = new Picker(this);
  readonly sharing = new Sharing(this);
  readonly calibrator = new Calibrator(this);
  readonly roster = new Roster(this);
  readonly sender = new Sender(this);
  readonly plate = new Plate(this);
  readonly volumes = new Volumes(this);
  readonly cutter = new Cutter(this);
  readonly job = new Job(this);
  readonly downloads = new Downloads(this);
  readonly designer = new Designer(this);
  readonly tools = new Tools(this);
  readonly explainer = new Explainer(this);
  readonly viewer = new Viewer(this);
  readonly presets = new Presets(this);

  /** Why the user's last action failed. The models and the job are as they were before it. */
  alert: Problem | null = null;
  /** Keeps the plates on the device. An element has none. */
  shelf: Shelf | null = null;
  /** Follows links. An element has none. */
  lesson: Lesson | null = null;
  /** The address of the manual, if it is at hand. */
  manual: string | null = null;
  /** Switches to a newer build, if one is waiting. */
  update: (() => void) | null = null;
  emit: <Name extends keyof IsoSlicerEvents>(name: Name, detail: IsoSlicerEvents[Name]) => void = () => {};

  readonly listeners = new Set<() => void>();
  #queued = false;
  #due = false;

  constructor(
    readonly pool: Pool,
    readonly host: "page" | "element",
  ) {}

  /** Tells the listeners, once, before the next event. */
  changed(): void {
    if (this.#queued) return;
    this.#queued = true;
    queueMicrotask(() => {
      this.#queued = false;
      for (const listener of this.listeners) listener();
    });
  }

  /** As `changed`, for what changes many times a second. */
  progressed(): void {
    if (this.#due) return;
    this.#due = true;
    setTimeout(() => {
      this.#due = false;
      this.changed();
    }, PROGRESS_INTERVAL);
  }

  /** Shows why an action failed. */
  fail(error: unknown): Problem {
    const problem = (this.alert = asProblem(error));
    this.emit("iso-error", { code: problem.code, message: problem.message });
    this.changed();
    return problem;
  }

  /** Runs one of the user's actions, and shows why if it fails. */
  async attempt(action: (slicer: Slicer) => Promise<unknown>): Promise<void> {
    this.alert = null;
    try {
      await action(await this.pool());
    } catch (error) {
      this.fail(error);
    }
    this.changed();
  }

  /** Stops all work and frees the models. The pool is shared, so it stays. */
  dispose(): void {
    this.job.cancel();
    this.roster.show(false);
    this.viewer.close();
    this.tools.clear();
    this.project.dispose();
  }
}
