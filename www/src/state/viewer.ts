/**
 * Looking at a G-code file. It takes the place of the job on the stage, and the plates stay as they are beneath it.
 * Nothing can be downloaded meanwhile, since that would not be what is shown.
 */

import { readGcode, type GcodeFile } from "isoslice";
import type { App } from "./app";
import { snapshot } from "./files";
import { Latest } from "./latest";
import { survey } from "./moves";
import { asProblem, Refusal } from "./problem";
import { pause } from "../waiting";

/** The page is given back after so many numbers of moves have been surveyed. */
const NUMBERS_A_TURN = 1 << 20;

export const isPrintFile = ({ name }: { name: string }): boolean =>
  /\.(b?gcode|gco?|g|gx|g3drem|ufp|gcode\.3mf)$/i.test(name);

export class Viewer {
  /** What is on show, or is being read to be. */
  source: File | null = null;
  /** Null until it has been read. */
  file: GcodeFile | null = null;
  /** Which of its prints, if it has several. */
  plate = 0;
  /** How much of it has been read, from 0 to 1. */
  progress = 0;

  #reading = new Latest();

  constructor(private readonly app: App) {}

  get shown(): boolean {
    return this.source !== null;
  }

  async open(source: File, plate = 0): Promise<void> {
    const { app } = this;
    [this.source, this.file, this.plate, this.progress, app.alert] = [source, null, plate, 0, null];
    app.opener.loading.abort();
    const onProgress = (fraction: number) => {
      this.progress = fraction;
      app.progressed();
    };
    const read = async (signal: AbortSignal) => {
      const file = await readGcode(await snapshot(source), { plate, signal, onProgress });
      let unpaused = 0;
      for (const layer of file.layers) {
        survey(layer);
        if ((unpaused += layer.moves.length) > NUMBERS_A_TURN) unpaused = await pause(0).then(() => 0);
      }
      return file;
    };
    const show = (file: GcodeFile) => {
      this.file = file;
      if (app.view.colouring === "power") app.view.colouring = "role";
      this.#lookAgain();
    };
    const refuse = (error: unknown) => {
      const { code, message } = asProblem(error);
      this.close();
      app.fail(new Refusal(code, `${source.name}: ${message}`));
    };
    app.changed();
    await this.#reading.run(0, read, show, refuse);
  }

  close(): void {
    if (!this.shown) return;
    this.#reading.abort();
    this.source = this.file = null;
    this.#lookAgain();
  }

  #lookAgain(): void {
    this.app.plate.framing++;
    this.app.view.showAll();
  }
}
