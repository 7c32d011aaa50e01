// What each of the manual's pictures shows. Every model is one of the page's own, or is made here.

import { catalog } from "isoslice";
import { gear, turned } from "../../benches/models.mjs";

const around = (radius, angle, z) => [radius * Math.cos(angle), radius * Math.sin(angle), z];
/** A solid of revolution, from its radius and height at each share of the way up. */
const lathe = (rings, profile) =>
  turned(rings, 96, (share, angle) => around(profile(share)[0], angle, profile(share)[1]));
const prism = (height, corners) =>
  turned(1, corners.length, (share, angle) => [
    ...corners[Math.round((angle / (2 * Math.PI)) * corners.length)],
    share * height,
  ]);
const block = (side, height) => ({ solid: "box", bounds: [[0, 0, 0], [side, side, height]] }); // prettier-ignore
const fromGallery = (id) => catalog.gallery.find((entry) => entry.id === id).description;

const WEDGE = prism(2, [[6, -1.6], [6, 1.6], [-12, 0.05], [-12, -0.05]]); // prettier-ignore
const STAR = turned(1, 10, (share, angle) => around(Math.round((5 * angle) / Math.PI) % 2 ? 3.6 : 8, angle, 4 * share));
const TUBE = lathe(1, (share) => [8, 12 * share]);
const SLOPE = { solid: "formula", expression: "z < 0.4 + x / 9", bounds: [[0, 0, 0], [14, 4, 3]] }; // prettier-ignore
const FUNNEL = lathe(3, (share) => [[4, 0], [4, 5], [14, 7.7], [14, 8.5]][Math.round(3 * share)]); // prettier-ignore
const TABLE = lathe(3, (share) => [[5, 0], [5, 8], [12, 8], [12, 10]][Math.round(3 * share)]); // prettier-ignore
const DOME = lathe(24, (share) => [18 * Math.cos(1.55 * share), 18 * Math.sin(1.55 * share)]);
const MEASURED_HEAD = { nozzle_clearance_angle: 45, nozzle_clearance_height: 5 };
const LOOK_LEVEL = ["ArrowUp", "ArrowUp"];

/** Pictures of the whole page. */
export const SCREENS = {
  async page(studio) {
    await studio.visit({ printer: "prusa-mini", sparse_infill_pattern: "gyroid" });
    await studio.press("Gear");
    await studio.sliced();
    await studio.layer(52);
    await studio.keepScreen();
  },

  async printer(studio) {
    await studio.visit();
    await studio.press("Add your printer");
    await studio.keepScreen();
  },

  async class(studio) {
    const names = ["Ada", "Ben", "Chloe", "Dev", "Emil", "Fatima", "Gus", "Hana", "Ivo", "Jun"];
    const gears = names.map((name, i) => [name, gear(9 + ((7 * i) % 10), 4 + (i % 3) * 2, 8 + i)]);
    await studio.visit({ printer: "prusa-mini" });
    await studio.open({ ...Object.fromEntries(gears), Dev: TABLE });
    await studio.page.locator(".roster .total", { hasText: "10 of 10 to print" }).waitFor();
    await studio.sliced();
    await studio.keepScreen();
  },

  async warning(studio) {
    await studio.visit({ printer: "prusa-mini" });
    await studio.press("Toadstool");
    await studio.sliced();
    await studio.press("Plate");
    await studio.keys(...LOOK_LEVEL, ...LOOK_LEVEL);
    await studio.keepScreen();
  },
};

/** Draws one model with each value of a setting. `values` has their labels, and `pose` prepares the view. */
const compare =
  (model, key, values, { settings, view, pose, window } = {}) =>
  async (studio) => {
    for (const [value, label] of Object.entries(values)) {
      await studio.slice(model, { ...settings, [key]: value }, view);
      await pose?.(studio);
      await studio.keep(label, window);
    }
  };
const named = (...values) => Object.fromEntries(values.map((value) => [value, value]));

/** Rows of labelled views. `shape` is a view's height over its width, and `density` its pixels to each of the page's. */
export const PANELS = {
  explain: {
    shape: 1,
    async draw(studio) {
      await studio.slice(STAR, {}, "explain");
      await studio.layer(10);
      for (const step of ["1: Cross-section", "2: Skeleton", "3: Walls", "5: Infill"]) {
        await studio.press(step);
        await studio.keep(step, [0.24, 0.2, 0.74, 0.8]);
      }
    },
  },

  walls: {
    shape: 0.21,
    density: 2,
    columns: 1,
    draw: compare(
      WEDGE,
      "wall_generator",
      { skeleton: "skeleton: the beads follow the thickness", classic: "classic: loops of one width, and gap fill" },
      { view: "layer", pose: (studio) => studio.layer(5) },
    ),
  },

  seams: {
    shape: 0.62,
    draw: compare(TUBE, "seam_position", named("aligned", "random"), {
      async pose(studio) {
        await studio.field("Seams").check();
        await studio.keys(...Array(14).fill("ArrowLeft"));
      },
    }),
  },

  infill: {
    shape: 1,
    columns: 4,
    draw: compare(
      block(30, 10),
      "sparse_infill_pattern",
      named("grid", "triangles", "honeycomb", "concentric", "hilbertcurve", "lightning", "gyroid", "schwarz_p"),
      { view: "layer", pose: (studio) => studio.layer(42) },
    ),
  },

  tops: {
    shape: 1,
    draw: compare(block(10, 2), "top_surface_pattern", named("monotonic", "concentric", "spiral", "hilbertcurve"), {
      view: "layer",
    }),
  },

  supports: {
    shape: 0.95,
    draw: compare("Toadstool", "support_type", named("lamella", "gantry", "tree"), {
      settings: { enable_support: true },
      pose: (studio) => studio.keys(...LOOK_LEVEL),
    }),
  },

  brims: {
    shape: 0.8,
    draw: compare(STAR, "brim_type", named("outer_only", "brim_ears"), {
      settings: { brim_width: 3 },
      view: "layer",
      pose: (studio) => studio.layer(1),
      window: [0.02, 0.08, 0.98, 0.92],
    }),
  },

  contouring: {
    shape: 0.5,
    density: 2,
    async draw(studio) {
      const ways = {
        "Flat layers": {},
        "Z contouring": { zaa_enabled: true },
        "Following the top": { layer_surface: "top" },
      };
      for (const [label, settings] of Object.entries(ways)) {
        await studio.slice(SLOPE, settings);
        await studio.keys(...LOOK_LEVEL, "ArrowRight");
        await studio.keep(label);
      }
    },
  },

  cones: {
    shape: 0.6,
    async draw(studio) {
      const solid = { ...MEASURED_HEAD, sparse_infill_density: 100, internal_solid_infill_pattern: "concentric" };
      for (const [layer_surface, label, layer] of [
        ["flat", "Flat layers", 36],
        ["cone", "Conical layers", 50],
      ]) {
        await studio.slice(FUNNEL, { ...solid, layer_surface });
        await studio.layer(layer);
        await studio.field("Moves").fill("1");
        await studio.keys(...LOOK_LEVEL);
        await studio.keep(label);
      }
    },
  },

  mould: {
    shape: 0.75,
    async draw(studio) {
      await studio.slice(DOME);
      await studio.press("Tools");
      await studio.press("Build the mould");
      for (const look of ["Inside", "Open", "Section"]) {
        await studio.field("Show the mould").selectOption(look);
        await studio.keep(look, [0.15, 0.25, 0.85, 0.75]);
      }
    },
  },

  sponges: {
    shape: 0.9,
    async draw(studio) {
      for (const level of [1, 2, 3]) {
        await studio.slice({ solid: "menger", level, size: 27 }, {}, "plate");
        await studio.keep(`Level ${level}`);
      }
    },
  },

  equations: {
    shape: 0.95,
    async draw(studio) {
      const figures = { heart: "An equation", saddle: "A graph", trefoil: "A curve", mobius: "A surface" };
      for (const [id, label] of Object.entries(figures)) {
        await studio.slice(fromGallery(id), { layer_height: 0.3 });
        await studio.keep(label);
      }
    },
  },
};
