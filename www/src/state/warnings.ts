/** The warnings about the plate on show, the worst first. */

import type { Notice, Report } from "isoslice";
import type { App } from "./app";
import { nameOf, type Item } from "./layout";
import { determinant, shifted, type Box } from "./space";

/** The codes of notices by how much they matter. One that is not listed comes after these, and before the trifles. */
const RANKS = [
  // The print is not the one that was meant.
  ...["unit", "no_volume", "objects_overlap", "object_not_printed"],
  // It would fail, or could harm the printer.
  ...["no_homing", "custom_gcode_off_bed", "empty_first_layer", "empty_layer", "uneven_base", "mid_air", "unstable"],
  // It would lack something.
  ...["not_opened", "left_out", "coarse_mesh", "overhang", "overhang_not_supported", "no_infill", "infill_too_fine"],
  ...["left_off", "pause_above_print", "pause_on_curve", "no_top_to_follow"],
  // It rests on something that only the user can check.
  ...["tuning", "curved_layers", "head_clearance", "vendor_gcode", "closed_holes", "volume_misses", "range_misses"],
];

const rank = ({ code }: Notice) => (RANKS.includes(code) ? RANKS.indexOf(code) : RANKS.length);

const byRank = (a: Notice, b: Notice): number => rank(a) - rank(b);

/** The notices that supports would cure. */
export const WANTS_SUPPORT = ["mid_air", "overhang"];

/** What was put right, or makes no difference to the print. */
const TRIFLES = [
  ...["degenerate_faces", "doubled_faces", "welded_cracks", "flipped_faces", "inside_out", "wrong_count"],
  ...["skirt_clipped", "settings_unused"],
];

/** The notices about fine detail, and the volume that each is about. */
const DETAIL: Record<string, (report: Report) => number> = {
  too_thin: (report) => report.dropped_mm3,
  detail_dropped: (report) => report.dropped_mm3,
  detail_thickened: (report) => report.thickened_mm3,
  dust_removed: (report) => report.dust_mm3,
};
/** Detail is a trifle up to this many mm³, which is a bead some 25 mm long, unless the print is tiny too. */
const TRIFLING_VOLUME = 2;
/** In mm³ for each gram of the print: about half a percent of it. */
const TRIFLING_PER_GRAM = 4;

function isTrifle({ code }: Notice, report?: Report): boolean {
  if (!report || !Object.hasOwn(DETAIL, code)) return TRIFLES.includes(code);
  return DETAIL[code](report) < Math.min(TRIFLING_VOLUME, TRIFLING_PER_GRAM * report.filament_g);
}

/** The notices that every print on the printer gets alike. */
const OF_THE_PRINTER = ["vendor_gcode", "no_homing", "custom_gcode_off_bed"];

/** What is worth reading of a print among others, the worst first. */
export const ownNotices = (report: Report): Notice[] =>
  report.notices.filter((notice) => !OF_THE_PRINTER.includes(notice.code) && !isTrifle(notice, report)).sort(byRank);

export interface Warning extends Notice {
  /** Those that a fix is for. */
  items: readonly Item[];
  /** The item that sinking would cure, and how far. */
  sink?: { item: Item; depth: number };
  trifle: boolean;
  /** Whether it is about the opened file as a whole. */
  ofFile: boolean;
}

/** The names of the items whose boxes meet, to go before a message. The slicer finds an overlap on the plate as a whole. */
function overlapping(plate: App["plate"]): string {
  const boxes = plate.items.map((item) => shifted(plate.box(item), plate.offset(item)));
  const meet = (a: Box, b: Box) => a !== b && a.min.every((least, i) => least < b.max[i] && b.min[i] < a.max[i]);
  const names = plate.items.filter((_, i) => boxes.some((box) => meet(boxes[i], box))).map(nameOf);
  return names.length ? `${[...new Set(names)].join(", ")}: ` : "";
}

export function warningsOf({ plate, job, project, choices }: App): Warning[] {
  const report = job.result?.report;
  const found = new Map<string, Warning>();
  const add = (notice: Notice, items: readonly Item[], sink?: Warning["sink"]) => {
    const [trifle, ofFile] = [isTrifle(notice, report), project.layout.notices.includes(notice)];
    found.set(notice.message, { ...notice, items, sink, trifle, ofFile });
  };
  for (const notice of project.layout.notices) add(notice, []);

  // A model's own warnings are taken from it and not from the report, since they know which model a fix is for.
  const known = project.layout.notices.map((notice) => notice.message);
  for (const first of plate.items) {
    const copies = plate.items.filter((item) => item.model === first.model);
    if (first !== copies[0]) continue;
    const unscaled = copies.filter(
      ({ transform }) => !transform || Math.abs(Math.abs(determinant(transform)) - 1) < 1e-6,
    );
    const prefix = plate.items.length > copies.length ? `${nameOf(first)}: ` : "";
    for (const notice of first.model.info.notices) {
      known.push(notice.message);
      // Once the user has scaled a model, doubts about its unit are settled.
      if (notice.fix && "scale" in notice.fix && !unscaled.length) continue;
      add({ ...notice, message: prefix + notice.message }, unscaled);
    }
  }
  for (const [index, notice] of report?.notices.entries() ?? []) {
    if (known.some((message) => notice.message.endsWith(message))) continue;
    const offer = report!.offers.find((offer) => offer.notice === index);
    const prefix = notice.code === "objects_overlap" ? overlapping(plate) : "";
    add(
      { ...notice, message: prefix + notice.message },
      plate.items,
      offer && { item: plate.items[offer.object], depth: offer.sink },
    );
  }

  // Nothing is wrong, so a tip goes among the details, and only if it can be followed.
  for (const tip of report?.suggestions ?? []) {
    const locked =
      tip.fix && "setting" in tip.fix ? choices.locked(tip.fix.setting.key) : choices.rules?.lock === "all";
    if (!locked) found.set(tip.message, { ...tip, items: plate.items, trifle: true, ofFile: false });
  }
  return [...found.values()].sort(byRank);
}
