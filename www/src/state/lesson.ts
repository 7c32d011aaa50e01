/** The class's settings on a pupil's device: those of a link, of the last link, or of a class edition. */

import { catalog, type Settings } from "isoslice";
import type { App } from "./app";
import { toAsk } from "./consent";
import type { Design } from "./designer";
import { parseObject } from "./json";
import { readFields, writeFields, type Link } from "./link";
import { Refusal } from "./problem";
import { isEmpty, needsConsent, only, same } from "./settings";
import { attempt } from "./storage";

const KEY = "isoslice-class";
const VERSION = 1;

interface Stored {
  version: number;
  /** The link's, without its solid. */
  fields: string;
  /** Whether the user has accepted its G-code and limits. */
  accepted: boolean;
}

function recall(): { link: Link; accepted: boolean } | null {
  return attempt(() => {
    const { version, fields, accepted } = parseObject(localStorage.getItem(KEY)) as Stored;
    const link = version === VERSION && readFields(fields);
    return link ? { link, accepted: accepted === true } : null;
  });
}

/** A link that only passes a solid on is not a class's. */
const isForClass = ({ solid, lock, maxMinutes, maxGrams }: Link) => !solid || lock !== "none" || maxMinutes || maxGrams;

const designOf = ({ solid, gallery }: Link): Design | null =>
  solid ? { description: solid, entry: catalog.gallery.find(({ id }) => id === gallery) } : null;

export class Lesson {
  /** The last class's settings, while they are offered to someone who came by the bare address. */
  offer: Link | null = null;

  #link: Link | null = null;

  constructor(
    private readonly app: App,
    /** The fields inside a class edition. */
    readonly edition: string | null,
  ) {}

  /** Applies what the page was opened with, and gives its solid. */
  begin(fragment: string): Design | null {
    const edition = this.edition === null ? null : this.#read(this.edition);
    // Its G-code needs no consent: whoever wrote it could as well have changed the program round it.
    if (edition) this.app.choices.start(() => edition.given as Settings, edition);
    const solid = this.follow(fragment);
    if (!this.app.choices.rules) this.offer = recall()?.link ?? null;
    return solid ?? (edition && designOf(edition));
  }

  /** Applies the link in a fragment, if it holds one, and gives its solid. Otherwise the settings stay as they are. */
  follow(fragment: string): Design | null {
    const { app } = this;
    app.job.restart(0);
    const link = this.#read(fragment.slice(1));
    if (!link) return null;
    if (this.edition !== null) {
      app.fail(new Refusal("link", "This class edition has settings of its own, so those of the link are not used."));
      return designOf(link);
    }
    const last = recall();
    const accepted = !!last?.accepted && same(last.link.given, link.given);
    const held = accepted ? {} : only(link.given, needsConsent);
    [this.#link, this.offer] = [link, null];
    this.#keep(accepted);
    app.choices.start(() => only(link.given, (key) => !(key in held)) as Settings, link);
    if (!isEmpty(held)) {
      const asked = app.pool().then((slicer) => toAsk(slicer, link.given));
      void app.choices.withhold(held, asked);
    }
    return designOf(link);
  }

  /** The user trusts the link's G-code and limits, and is not asked about the same ones again. */
  accept(): void {
    this.app.choices.answerOffer("accepted");
    this.#keep(true);
  }

  /** `later` leaves the offer for the next visit. */
  answer(answer: "use" | "later" | "forget"): void {
    if (answer === "use" && this.offer) location.hash = writeFields(this.offer);
    if (answer === "forget") attempt(() => localStorage.removeItem(KEY));
    this.offer = null;
    this.app.changed();
  }

  #read(fields: string): Link | null {
    try {
      return readFields(fields);
    } catch (error) {
      this.app.fail(error);
      return null;
    }
  }

  #keep(accepted: boolean): void {
    const link = this.#link;
    if (!link || !isForClass(link)) return;
    const stored: Stored = {
      version: VERSION,
      fields: writeFields({ ...link, solid: undefined, gallery: undefined }),
      accepted,
    };
    attempt(() => localStorage.setItem(KEY, JSON.stringify(stored)));
  }
}
