/** Follows G-code's commands as a printer would, and reports each straight move. Arcs come as short chords. */

import type { Vec3 } from "../types.js";

export interface Step {
  from: Vec3;
  to: Vec3;
  /** In mm/s. */
  speed: number;
  /** The plastic that is laid, in mm³. */
  volume: number;
  retracted: boolean;
}

/** A command's numbers, by their letters. */
type Words = Partial<Record<string, number>>;

const COMMAND = /^\s*(?:N\d+\s*)?([GM])0*(\d+)(?![\d.])/i;
/** There are no exponents: in `X1E2`, the E is the extruder. */
const WORD = /([A-Z])\s*([-+]?(?:\d+\.?\d*|\.\d+))?/g;
const AXES = ["X", "Y", "Z"];

/** How far a chord may be from its arc, in mm. */
const ARC_TOLERANCE = 0.01;
const MOST_CHORDS = 360;
/** No printer reaches this far, in mm. A move that would is passed over. */
const REACH = 1e5;
/** Marlin's speed until it is given one, in mm/s. */
const FIRST_SPEED = 25;

export class Machine {
  /** The plastic that has been laid, in mm³. */
  volume = 0;

  #at: Vec3 = [0, 0, 0];
  /** What G92 has put between the file's coordinates and the bed's. */
  #shift: Vec3 = [0, 0, 0];
  #e = 0;
  #speed = FIRST_SPEED;
  #millimetres = 1;
  #relative = false;
  #relativeE = false;
  #retracted = false;
  #arcsAreLevel = true;

  constructor(
    /** The mm³ in one unit of E. */
    private volumePerE: number,
    private readonly step: (step: Step) => void,
  ) {}

  /** Carries out a line that has no comment. What does not move the head is passed over. */
  run(line: string): void {
    const command = COMMAND.exec(line);
    if (!command) return;
    const words: Words = {};
    for (const [, letter, value] of line.slice(command[0].length).toUpperCase().matchAll(WORD)) {
      words[letter as string] = value === undefined ? undefined : Number(value);
    }
    const number = Number(command[2]);
    if (command[1]?.toUpperCase() === "G") this.#g(number, words);
    else if (number === 82 || number === 83) this.#relativeE = number === 83;
    else if (number === 200 && words.D && words.S !== 0) this.volumePerE = 1;
  }

  #g(number: number, words: Words): void {
    if (number <= 3) this.#move(number, words);
    // With an L or a P, G10 sets offsets or temperatures.
    else if (number === 10 && !("L" in words || "P" in words)) this.#retracted = true;
    else if (number === 11) this.#retracted = false;
    else if (number >= 17 && number <= 19) this.#arcsAreLevel = number === 17;
    else if (number === 20 || number === 21) this.#millimetres = number === 20 ? 25.4 : 1;
    else if (number === 90 || number === 91) this.#relative = number === 91;
    else if (number === 28) this.#home(words);
    else if (number === 92) {
      if (words.E !== undefined) this.#e = words.E * this.#millimetres;
      this.#shift = this.#each((axis, at, shift) => at - (this.#length(words[axis]) ?? at - shift));
    }
  }

  #home(words: Words): void {
    const homed = (axis: string): boolean => axis in words || !AXES.some((any) => any in words);
    this.#shift = this.#each((axis, _, shift) => (homed(axis) ? 0 : shift));
    this.#go(
      this.#each((axis, at) => (homed(axis) ? 0 : at)),
      0,
    );
  }

  #move(number: number, words: Words): void {
    const to = this.#each((axis, at, shift) => {
      const given = this.#length(words[axis]);
      return given === undefined ? at : given + (this.#relative ? at : shift);
    });
    if (to.some((value) => Math.abs(value) > REACH)) return;
    if (words.F && words.F > 0) this.#speed = (words.F * this.#millimetres) / 60;
    const e = this.#length(words.E);
    const fed = e === undefined ? 0 : this.#relative || this.#relativeE ? e : e - this.#e;
    this.#e += fed;
    if (fed) this.#retracted = fed < 0;
    const points = number >= 2 && this.#arcsAreLevel ? this.#arc(to, number === 2, words) : [to];
    for (const point of points) this.#go(point, (Math.max(0, fed) * this.volumePerE) / points.length);
  }

  #go(to: Vec3, pushed: number): void {
    const from = this.#at;
    this.#at = to;
    // Filament that is pushed on the spot only makes up for a retraction.
    const volume = from[0] === to[0] && from[1] === to[1] ? 0 : pushed;
    if (!volume && from.every((value, i) => value === to[i])) return;
    this.volume += volume;
    this.step({ from, to, speed: this.#speed, volume, retracted: this.#retracted });
  }

  /** The ends of an arc's chords, which are all of one length. */
  #arc(to: Vec3, clockwise: boolean, words: Words): Vec3[] {
    const [x, y, z] = this.#at;
    const [dx, dy] = [to[0] - x, to[1] - y];
    let [i, j] = [this.#length(words.I) ?? 0, this.#length(words.J) ?? 0];
    const given = this.#length(words.R);
    if (given && (dx || dy)) {
      // The centre is beside the chord's middle. A negative radius asks for the longer way round.
      const aside =
        Math.sqrt(Math.max(0, given ** 2 / (dx * dx + dy * dy) - 0.25)) * (clockwise === given > 0 ? -1 : 1);
      [i, j] = [dx / 2 - aside * dy, dy / 2 + aside * dx];
    }
    const [radius, start, turn] = [Math.hypot(i, j), Math.atan2(-j, -i), clockwise ? -2 * Math.PI : 2 * Math.PI];
    if (!(radius > ARC_TOLERANCE && radius < REACH)) return [to];
    const share = (((Math.atan2(dy - j, dx - i) - start) / turn) % 1) + 1;
    // An arc that ends where it began is a whole circle.
    const sweep = turn * (dx || dy ? share % 1 : 1);
    const chords = Math.ceil(Math.abs(sweep) / (2 * Math.acos(1 - ARC_TOLERANCE / radius)));
    const count = Math.max(1, Math.min(chords, MOST_CHORDS));
    const between = Array.from({ length: count - 1 }, (_, k): Vec3 => {
      const [angle, rise] = [start + (sweep * (k + 1)) / count, ((to[2] - z) * (k + 1)) / count];
      return [x + i + radius * Math.cos(angle), y + j + radius * Math.sin(angle), z + rise];
    });
    return [...between, to];
  }

  #length(value: number | undefined): number | undefined {
    return value === undefined ? undefined : value * this.#millimetres;
  }

  #each(make: (axis: string, at: number, shift: number) => number): Vec3 {
    const [at, shift] = [this.#at, this.#shift];
    return [make("X", at[0], shift[0]), make("Y", at[1], shift[1]), make("Z", at[2], shift[2])];
  }
}
