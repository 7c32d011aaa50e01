/** Finding settings by their own words, by other slicers' names for them, and by what people would say. */

import { catalog, type SettingInfo } from "isoslice";

/** Words and complaints that no setting's own text has, and the keys that they lead to. */
const EVERYDAY: [words: string, keys: RegExp][] = [
  ["colour color multicolour multicolor swap m600", /^filament_change_layers|^change_filament/],
  ["magnet insert nut embed stop", /pause/],
  ["perimeters shells outlines wall thickness count", /^wall_loops/],
  ["organic", /^support_type|^tree_/],
  ["bed size plate build volume area dimensions width depth", /^printable_/],
  ["strong stronger strength sturdy weak", /^wall_loops|^sparse_infill_(density|pattern)|shell_layers/],
  ["hollow solid fill lighter", /^sparse_infill_density/],
  ["fast faster quick quicker time", /^layer_height|^sparse_infill_(density|speed)|wall_speed|^default_acc/],
  ["detail smooth smoother resolution stair steps", /^(adaptive_)?layer_height|^ironing_type|^zaa_enabled/],
  ["stringing strings oozing hairs cobwebs", /^retraction_(length|speed)|^wipe$|^nozzle_temperature$|^reduce_crossing/],
  ["warping curling lifting sticking stick", /^brim_(width|type)|^raft_layers|^hot_plate|^initial_layer_speed/],
  ["mouse ears", /^brim_(type|ears)/],
  ["hotend extruder heat temperature", /^nozzle_temperature/],
  ["heatbed heated bed plate heat temperature", /^hot_plate/],
  ["tolerance clearance fit tight loose horizontal expansion", /^xy_|^elefant/],
  ["zits blobs scar z seam", /^seam_/],
  ["under over extrusion underextrusion overextrusion", /^filament_flow_ratio/],
  ["linear advance k factor", /^pressure_advance/],
  ["sequential one at a time", /^print_sequence/],
  ["variable layers", /^adaptive_layer_height/],
  ["arachne classic thin walls", /^wall_generator/],
  ["combing", /^reduce_crossing_wall/],
  ["jerk junction deviation", /^square_corner_velocity/],
  ["nonplanar non planar curved conical", /^layer_surface|^zaa_enabled/],
  ["nozzle size", /^nozzle_diameter/],
  ["drooping sagging", /^enable_support|^overhang_|^bridge_speed/],
  ["firmware flavour flavor", /^gcode_flavor/],
];

/** In lower case, with no plural's s, and with "G-code" as one word. */
const wordsOf = (text: string): string[] =>
  (
    text
      .toLowerCase()
      .replaceAll("g-code", "gcode")
      .match(/[\p{L}\d]+/gu) ?? []
  ).map((word) => word.replace(/(?<=..[^s])s$/, ""));

/** The ways in which a setting is known, from the surest to the loosest. */
function namesOf({ key, label, other_names, choices = [], group, help }: SettingInfo): string[][] {
  const everyday = EVERYDAY.flatMap(([words, keys]) => (keys.test(key) ? [words] : []));
  const names = [key, ...other_names, ...choices.flatMap(({ value, label }) => [value, label])];
  return [label, everyday.join(" "), names.join(" "), `${group} ${help}`].map(wordsOf);
}

let index: { info: SettingInfo; names: string[][] }[] | undefined;

/** The settings that have every word of the query at the start of one of their own, the likeliest first. */
export function findSettings(query: string): SettingInfo[] {
  index ??= catalog.settings.map((info) => ({ info, names: namesOf(info) }));
  const words = wordsOf(query);
  const ranked = index.flatMap(({ info, names }) => {
    const ranks = words.map((word) => names.findIndex((list) => list.some((own) => own.startsWith(word))));
    const exact = [info.key, info.label, ...info.other_names].some((name) => String(wordsOf(name)) === String(words));
    return ranks.includes(-1) ? [] : [{ info, rank: exact ? -1 : ranks.reduce((sum, rank) => sum + rank, 0) }];
  });
  return ranked.sort((a, b) => a.rank - b.rank).map(({ info }) => info);
}
