/** Putting what is opened on the plates. */

import { catalog, type OpenedProject, type Slicer } from "isoslice";
import type { App } from "./app";
import { centred, refitted, spilled } from "./arranging";
import { distinct } from "./files";
import { Latest } from "./latest";
import { modelsOf, newId, newLayout, newPlate, type Item, type Layout, type PlateData } from "./layout";
import { readAll, type Extras, type Opening } from "./opening";
import { asProblem, pageNotice, Refusal, type Problem } from "./problem";
import { ownSettings, printSettings, type Question } from "./saved-settings";
import { isEmpty, type Values } from "./settings";
import { isPrintFile } from "./viewer";

/** What is opened takes the place of everything, or of the items of the plate on show, or it joins them. */
export type Destination = "everything" | "plate" | "add";

interface OpenOptions {
  into?: Destination;
  /** Makes the items of the plate on show from those that were read, in place of `into`. */
  combine?: (opened: Item[]) => Item[];
  /** Names the kind of edit, if a run of them is one step of undo. */
  merge?: string;
  delay?: number;
  /** Takes a failure that would otherwise be shown as an alert. */
  failed?: (problem: Problem) => void;
}

interface Opened {
  project: OpenedProject;
  plates: PlateData[];
}

/** Whether a file holds more than a model, and so keeps its plates to itself. */
const isLaidOut = ({ plates }: Opened) =>
  plates.length > 1 || plates.some((one) => one.items.length > 1 || one.events.length > 0 || !isEmpty(one.settings));

/** A plate, as the next model is to find it. The name and settings of a calibration print go when the print does. */
const vacated = (plate: PlateData): PlateData =>
  !plate.items.length && catalog.calibrations.some(({ name }) => name === plate.name)
    ? { ...plate, name: undefined, settings: {} }
    : plate;

export class Opener {
  readonly loading = new Latest();
  /** About the printer of the project that was just opened, until the user answers. */
  question: (Question & { sameBed: boolean }) | null = null;

  constructor(private readonly app: App) {}

  /** Reads models and settings: all or none, unless they are a class's. A later call takes this one's place. Gives the reason if they are refused. */
  async open(
    list: (signal: AbortSignal) => Opening[] | Promise<Opening[]>,
    { into = "everything", combine, merge, delay = 0, failed }: OpenOptions = {},
  ): Promise<Problem | null> {
    const { app } = this;
    const opened: Opened[] = [];
    const items = () => opened.flatMap(({ plates }) => plates.flatMap((plate) => plate.items));
    // Two pupils may give their files one name.
    const names = new Set<string>();
    let problem: Problem | null = null;

    const read = async (signal: AbortSignal) => {
      const [slicer, openings] = await Promise.all([app.pool(), list(signal)]);
      const extras = await readAll(slicer, openings, signal, (project, design) => {
        const file = distinct(project.name, names);
        const plates = project.plates.map(({ name, objects, events = [], settings = {} }) =>
          newPlate({
            name,
            items: objects.map((object) => ({ ...object, id: newId(), file, design })),
            events,
            settings: settings as Values,
          }),
        );
        opened.push({ project, plates });
      });
      if (opened.length && !items().length) throw new Refusal("import", `${opened[0].project.name} holds no model.`);
      const whole = !combine && opened.length === 1 && (into === "everything" || app.project.empty);
      return { extras, replace: whole ? await this.#prepare(slicer, opened[0]) : null };
    };
    const place = ({ extras, replace }: { extras: Extras; replace: (() => void) | null }) => {
      if (opened.length) {
        app.history.record(merge);
        app.view.dismissed.clear();
        app.plate.select(items()[0]);
        if (!merge) app.plate.framing++;
        if (combine) app.project.amend(app.project.with({ items: combine(items()) }), 0);
        else if (replace) replace();
        else this.#gather(opened, into);
        app.roster.opened(opened.length + extras.refused.length);
      }
      if (extras.refused.length) {
        const notices = extras.refused.map(({ message }) => pageNotice("not_opened", `Left out ${message}`));
        app.project.amend({ notices: [...app.project.layout.notices, ...notices] }, 0);
      }
      for (const settings of extras.settings) app.choices.merge(settings);
      app.importer.offer(extras.profiles);
      if (opened.length) app.emit("iso-load", { models: [...new Set(items().map((item) => item.model))] });
    };
    const refuse = (error: unknown) => {
      problem = asProblem(error);
      if (failed) failed(problem);
      else app.fail(problem);
    };
    app.alert = null;
    app.changed();
    await this.loading.run(delay, read, place, refuse);
    app.project.own(items().flatMap(modelsOf));
    app.project.sweep();
    app.changed();
    return problem;
  }

  openFiles(files: File[], into?: Destination): void {
    if (files.length === 1 && isPrintFile(files[0])) return void this.app.viewer.open(files[0]);
    void this.open(() => files.map((file) => ({ source: file, name: file.name })), { into });
  }

  stop(): void {
    this.loading.abort();
    this.question = null;
  }

  answer(accept: boolean): void {
    const { app, question } = this;
    if (!question) return;
    this.question = null;
    if (accept) app.choices.adopt(question.accepted);
    else if (!question.sameBed) app.project.refit();
    app.changed();
  }

  /** Takes or declines another slicer's print settings. */
  answerOffer(accept: boolean): void {
    const { project, choices } = this.app;
    project.commit({ offered: {}, settings: { ...project.layout.settings, ...(accept && choices.projectOffer) } });
  }

  /** Gives the function that puts one file in the place of everything, with its settings. */
  async #prepare(slicer: Slicer, { project: file, plates }: Opened): Promise<() => void> {
    const { project, choices, view } = this.app;
    const saved = file.ours ? await ownSettings(slicer, choices, file.settings) : null;
    const offered = saved ? {} : await printSettings(slicer, choices, file.settings);
    return () => {
      this.#replace({ ...newLayout(plates), offered, notices: file.notices });
      if (!saved) return project.tidy(centred, project.plates);
      const { atOnce, question } = saved;
      choices.adopt(atOnce);
      if (question && !view.compact) this.question = { ...question, sameBed: atOnce.sameBed };
      else if (!atOnce.sameBed) project.tidy(refitted, project.plates);
    };
  }

  /** Models share a plate, as far as there is room. Projects follow on plates of their own. */
  #gather(opened: Opened[], into: Destination): void {
    const { project } = this.app;
    const laidOut = opened.filter(isLaidOut).flatMap(({ plates }) => plates.filter((plate) => plate.items.length));
    const loose = opened
      .filter((file) => !isLaidOut(file))
      .flatMap(({ plates }) =>
        plates.flatMap((plate) => plate.items.map((item) => ({ ...item, position: undefined }))),
      );
    const notices = opened.flatMap(({ project: { name, notices, settings } }) => {
      const unused = pageNotice("settings_unused", "Its settings are used only if it is opened alone.");
      const all = [...notices, ...(isEmpty(settings) ? [] : [unused])];
      return all.map((notice) => ({ ...notice, message: `${name}: ${notice.message}` }));
    });
    const { layout, current, plates } = project;
    if (into === "everything" || (into === "plate" && plates.length === 1)) {
      this.#replace({ ...newLayout([...(loose.length ? [newPlate({ items: loose })] : []), ...laidOut]), notices });
    } else {
      const joined = into === "add" || !current.items.length;
      const shared = joined ? { ...vacated(current), items: [...current.items, ...loose] } : newPlate({ items: loose });
      const inPlace = shared.items.length ? [shared] : [];
      const shown = loose.length ? layout.current : layout.current + inPlace.length;
      const all = plates.toSpliced(layout.current, 1, ...inPlace, ...laidOut);
      project.amend({ plates: all, current: shown, notices: [...layout.notices, ...notices] }, 0);
    }
    project.tidy(centred, laidOut);
    if (loose.length) project.tidy(spilled, [project.current], into === "add");
  }

  #replace(layout: Layout): void {
    const { project } = this.app;
    const current = layout.plates.findIndex((plate) => plate.items.length);
    const first = layout.plates[current];
    // What was set on an empty bed was meant for this model.
    const settings = { ...(project.empty && vacated(project.current).settings), ...first.settings };
    this.question = null;
    project.stop();
    project.amend({ ...layout, plates: layout.plates.with(current, { ...first, settings }), current }, 0);
  }
}
