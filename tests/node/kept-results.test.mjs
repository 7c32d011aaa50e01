// A slicer keeps cross-sections, walls, paths and pictures from one job to the next. No setting may be overlooked by
// that: after each one is changed, and after it is changed back, the result must be that of a program that has just
// started. The list comes from the declarations, so a new setting is covered too, or fails here until it has a case.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { isDeepStrictEqual } from "node:util";

import { catalog, createSlicer } from "isoslice";

import { ball, turned } from "../../benches/models.mjs";
import { bytesOf, cli } from "./support.mjs";

const slicer = await createSlicer({ workers: 1 });
after(() => slicer.dispose());

const box = (min, max) => ({ solid: "box", bounds: [min, max] });
const union = (...parts) => ({ solid: "union", parts });
const without = (...parts) => ({ solid: "difference", parts });
const mesh = (bytes, more) => ({ solid: "mesh", base64: Buffer.from(bytes).toString("base64"), ...more });

/** Each is as small as still shows its settings. */
const MODELS = {
  // Infill between skins, a step, a hole, a bridge, and fins that are thinner than a bead.
  block: without(
    union(
      box([0, 0, 0], [10, 8, 2.4]),
      box([0, 0, 0], [6, 8, 3]),
      box([10, 1, 0], [13, 1.25, 1]),
      box([10, 4, 0], [13, 4.12, 1]),
      box([-5, 0, 0], [-4, 4, 1.4]),
      box([-5, 0, 1], [0, 4, 1.4]),
    ),
    box([7, 5, -1], [9, 7, 4]),
  ),
  // An overhang, partly over the bed and partly over a floor.
  shelf: union(box([0, 0, 0], [5, 7, 0.6]), box([0, 0, 0], [1, 7, 5]), box([0, 0, 4.6], [9, 7, 5])),
  ball: mesh(ball(200, 2.5), { cut: 0.1 }),
  lens: mesh(ball(200, 4), { scale: [1, 1, 0.3], cut: "45%" }),
  // Its blades taper to nothing.
  star: mesh(
    turned(1, 8, (share, angle) => {
      const reach = Math.round(angle / (Math.PI / 4)) % 2 ? 0.4 : 6;
      return [reach * Math.cos(angle), reach * Math.sin(angle), 0.6 * share];
    }),
  ),
  counterbore: without(box([0, 0, 0], [9, 9, 1.6]), box([1, 1, -1], [8, 8, 0.6]), box([3, 3, -1], [6, 6, 2])),
  sponge: { solid: "menger", level: 1, size: 3 },
  // A block with a film, and a crumb in the air.
  crumbs: union(box([0, 0, 0], [4, 4, 2]), box([4, 1, 0], [7, 1.05, 2]), {
    solid: "formula",
    expression: "(x - 6)^2 + (y - 4)^2 + (z - 1.5)^2 - 0.5",
    bounds: [
      [5, 3, 0.5],
      [7, 5, 2.5],
    ],
  }),
};

/** The layers of such small models would all be slowed to one speed. */
const BASE = { slow_down_layer_time: 0, thumbnails: "16x16/PNG" };

const SUPPORTS = { enable_support: true };
const TUNING = {
  tuning_setting: "filament_flow_ratio",
  tuning_start: 0.9,
  tuning_step: 0.02,
  tuning_bands: 3,
  tuning_base_height: 0.6,
  tuning_band_height: 0.4,
};

/** The model and the other settings with which a key has an effect, and how many copies. The first that matches counts. */
const SCENES = [
  [/^(min|max)_layer_height/, "ball", { adaptive_layer_height: true }],
  [
    /^(adaptive_layer_height|resolution|spiral_mode|enable_arc_fitting|max_moves_per_second|overhang_wall_speed)/,
    "ball",
  ],
  [/^min_(feature_size|bead_width)/, "star"],
  [/^gap_infill/, "star", { wall_generator: "classic" }],
  [/^print_sequence/, "sponge", {}, 2],
  [/^extruder_clearance/, "sponge", { print_sequence: "by object" }, 2],
  [/^filament_specific_heat/, "sponge", { hotend_melting_power: 0.5 }],
  [
    /^filament_variables|^printer_variables/,
    "sponge",
    { printer_variables: "a = 1", filament_variables: "b = 1", layer_change_gcode: "M117 {a} {b}" },
  ],
  [/^counterbore/, "counterbore"],
  [/^fuzzy_skin_/, "block", { fuzzy_skin: "all" }],
  [/^ironing_(flow|spacing|speed)/, "block", { ironing_type: "top" }],
  [/^infill_(cell_size|sheet)/, "block", { sparse_infill_pattern: "gyroid" }],
  [/^infill_formula/, "block", { sparse_infill_pattern: "formula" }],
  [/^infill_gradient_/, "block", { sparse_infill_pattern: "gyroid", infill_gradient: "surface" }],
  [/^infill_gradient/, "block", { sparse_infill_pattern: "gyroid" }],
  [/^infill_combination_/, "block", { infill_combination: true, layer_height: 0.1 }],
  [/^infill_combination/, "block", { layer_height: 0.1 }],
  [/^enable_support/, "shelf"],
  [/^support_threshold/, "ball", SUPPORTS],
  [/^support_pillar/, "shelf", { ...SUPPORTS, support_type: "gantry" }],
  [/^tree_support/, "shelf", { ...SUPPORTS, support_type: "tree" }],
  [/^support_/, "shelf", SUPPORTS],
  [/^raft_/, "sponge", { raft_layers: 2 }],
  [/^brim_ears/, "block", { brim_width: 1, brim_type: "brim_ears" }],
  [/^brim_/, "block", { brim_width: 1 }],
  [/^(zaa_enabled|layer_surface)/, "lens"],
  [/^(layer_cone|nozzle_clearance)/, "lens", { layer_surface: "cone" }],
  [/^layer_formula/, "lens", { layer_surface: "formula" }],
  [/^(fine_detail|remove_dust|dust_volume)/, "crumbs"],
  [/^sponge/, "sponge"],
  [/^seam_slope_min/, "block", { seam_slope_type: "all" }],
  [/^initial_layer_acceleration/, "sponge", { default_acceleration: 1000 }],
  [/^wipe_distance/, "block", { wipe: true }],
  [/^(slow_down_min_speed|lift_to_cool)/, "sponge", { slow_down_layer_time: 6 }],
  [/^(fan_cooling|fan_max|overhang_fan)/, "block", { fan_min_speed: 30 }],
  [/^machine_pause/, "sponge", { pause_layers: [3] }],
  [/^change_filament/, "sponge", { filament_change_layers: [3] }],
  [/^tuning_/, "sponge", TUNING],
  [/^/, "block"],
];

/** Where `otherValue` would be refused or change nothing. */
const VALUES = {
  max_layer_height: 0.1,
  min_feature_size: 70,
  top_shell_thickness: 1.4,
  bottom_shell_thickness: 1.2,
  bottom_surface_pattern: "concentric",
  infill_cell_size: 3,
  infill_formula: "cos(x) + cos(y) + cos(z)",
  infill_combination_max_layer_height: 0.2,
  infill_anchor_max: 0,
  support_threshold_angle: 85,
  support_top_z_distance: 0.6,
  support_bottom_z_distance: 0.6,
  max_travel_detour_distance: 0.1,
  layer_formula: "0.1 * x",
  dust_volume: 0,
  printable_area: [
    [0, 0],
    [150, 0],
    [150, 150],
    [0, 150],
  ],
  nozzle_temperature: 200,
  nozzle_temperature_initial_layer: 220,
  filament_type: "PETG",
  filament_max_volumetric_speed: 1,
  filament_specific_heat: 4000,
  filament_variables: "b = 2",
  printer_variables: "a = 2",
  slow_down_layer_time: 20,
  printer_model: "Another",
  gcode_flavor: "reprapfirmware",
  hotend_melting_power: 0.5,
  machine_max_speed_xy: 40,
  machine_max_speed_e: 10,
  thumbnails: "8x8/QOI",
};

/** These only set limits, so their effect is a refusal. */
const REFUSED = {
  bed_exclude_area: [
    [100, 100],
    [120, 100],
    [120, 120],
    [100, 120],
  ],
  printable_height: 1,
  extruder_clearance_height_to_rod: 1,
  nozzle_clearance_angle: 5,
  nozzle_clearance_height: 0.1,
  max_nozzle_temperature: 200,
  max_bed_temperature: 40,
  min_extrude_temperature: 240,
  max_extrude_cross_section: 0.01,
  vendor_printer_model: "Another",
  vendor_filament_type: "PETG",
};

/** These change only the settings that the file quotes, or the container that it is put in afterwards. */
const INERT = ["filament_type", "printer_model", "file_format"];

/** A value within the setting's range that is well away from the one it has. */
function otherValue({ key, type, unit, choices, min, max }, value) {
  const given = VALUES[key] ?? REFUSED[key];
  if (given !== undefined) return given;
  if (unit === "mm/s²" && value === 0) return 500;
  if (type === "boolean") return !value;
  if (type === "choice") return choices.find((choice) => choice.value !== value).value;
  if (type === "integers") return [2];
  if (type === "text") return `${value}\nM117 changed`;
  const other = Math.max(min, value === 0 ? Math.min(0.6, max) : value * 0.6);
  return type === "integer" ? Math.floor(other) || value + 1 : other;
}

/** The G-code and the report, or the reason for which there are none. */
async function warm(models, settings) {
  try {
    const { gcode, report } = await slicer.slice(models, settings);
    return { gcode: (await bytesOf(gcode)).toString(), report };
  } catch (error) {
    return { refusal: error.message };
  }
}

function fresh(description, copies, settings) {
  const files = { model: description, "settings.json": JSON.stringify(settings) };
  const args = [
    "slice",
    ...Array(copies).fill("model"),
    "-o",
    "out",
    "--settings",
    "settings.json",
    "--report",
    "report",
  ];
  try {
    const [gcode, report] = cli(files, args, ["out", "report"]);
    return { gcode: gcode.toString(), report: JSON.parse(report) };
  } catch (error) {
    return { refusal: error.stderr.toString() };
  }
}

/** The G-code without the comments that quote settings. */
const commands = ({ gcode }) => gcode.replace(/^; \w+ = .*\n/gm, "");

for (const scene of SCENES) {
  const [keys, name, own, copies = 1] = scene;
  const declared = catalog.settings.filter(({ key }) => SCENES.find(([keys]) => keys.test(key)) === scene);
  const others = declared.length > 1 ? ` or of ${declared.length - 1} more` : "";

  test(`nothing stale is used after a change of ${declared[0]?.key}${others}`, async () => {
    assert.ok(declared.length > 0, `${keys} matches no setting`);
    const [description, settings] = [JSON.stringify(MODELS[name]), { ...BASE, ...own }];
    const models = Array(copies).fill({ model: (await slicer.load(description))[0] });
    const before = await warm(models, settings);
    assert.equal(before.refusal, undefined);
    for (const setting of declared) {
      const { key } = setting;
      const changed = { ...settings, [key]: otherValue(setting, settings[key] ?? setting.default) };
      const [kept, expected] = [await warm(models, changed), fresh(description, copies, changed)];
      if (key in REFUSED) {
        assert.ok(
          kept.refusal && expected.refusal?.includes(kept.refusal),
          `${key}: ${kept.refusal}, ${expected.refusal}`,
        );
      } else {
        assert.equal(kept.refusal, undefined, `${key} needs one of VALUES: ${kept.refusal}`);
        assert.ok(isDeepStrictEqual(kept, expected), `after a change of ${key}, the result is not that of a fresh job`);
        const hasEffect = commands(kept) !== commands(before) || !isDeepStrictEqual(kept.report, before.report);
        assert.equal(hasEffect, !INERT.includes(key), `${key} needs a scene or a value with which it has an effect`);
      }
      assert.ok(isDeepStrictEqual(await warm(models, settings), before), `changing ${key} back gives another result`);
    }
  });
}
