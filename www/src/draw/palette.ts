/** Colours for drawing. The roles' start from Okabe and Ito's set for colour-blind readers, and the ramp is viridis. */

import { ROLES, type Role, type Vec3, type Volume } from "isoslice";
import { clamp, vec3 } from "../state/space";

export const ROLE_LOOKS: Record<Role, { label: string; colour: string }> = {
  outer_wall: { label: "Outer wall", colour: "#f09a1a" },
  inner_wall: { label: "Inner wall", colour: "#f0e060" },
  overhang_wall: { label: "Overhang wall", colour: "#0072b2" },
  sparse_infill: { label: "Sparse infill", colour: "#cc79a7" },
  solid_infill: { label: "Solid infill", colour: "#6a55c8" },
  top_surface: { label: "Top surface", colour: "#d5500a" },
  bridge: { label: "Bridge", colour: "#56b4e9" },
  gap_fill: { label: "Gap fill", colour: "#7d5a28" },
  ironing: { label: "Ironing", colour: "#f7cdb8" },
  skirt: { label: "Skirt and brim", colour: "#8b97a3" },
  support: { label: "Support", colour: "#009e73" },
  support_interface: { label: "Support interface", colour: "#9fe0c6" },
  travel: { label: "Travel", colour: "#3d8bfd" },
  retracted_travel: { label: "Retracted travel", colour: "#e0457b" },
};

export const ROLE_COLOURS = ROLES.map((role) => ROLE_LOOKS[role].colour);
export const RAMP = ["#482878", "#3e4a89", "#31688e", "#26828e", "#1f9e89", "#35b779", "#6dcd59", "#b4de2c", "#fde725"];

export const INK = {
  model: "#93a7b3",
  selected: "#36b3b8",
  overhang: "#f0641e",
  outside: "#e0233f",
  beyond: "#b79be8",
  plane: "#2f8ff0",
  block: "#8fa6ba",
  channel: "#2f8ff0",
  trace: "#e0457b",
  contour: "#17222b",
  rim: "#2a2118",
};

export const VOLUME_LOOKS: Record<Volume["kind"], { label: string; colour: string }> = {
  modifier: { label: "Modifier", colour: "#f2c230" },
  blocker: { label: "Support blocker", colour: "#e5384f" },
  enforcer: { label: "Support enforcer", colour: "#3558f0" },
  negative: { label: "Cut-out", colour: "#4a4f57" },
  part: { label: "Part", colour: INK.model },
};

export const SURROUNDINGS = {
  light: { bed: "#d9dfe4", grid: "#b4bec7", edge: "#8794a0", line: "#17222b", paper: "#ffffff" },
  dark: { bed: "#262e36", grid: "#404b56", edge: "#66747f", line: "#f4f7f9", paper: "#14191e" },
};

export type Surroundings = typeof SURROUNDINGS.light;

export const rgb = (hex: string): Vec3 => vec3((i) => parseInt(hex.slice(1 + 2 * i, 3 + 2 * i), 16) / 255);

/** The ramp's colour for a share from 0 to 1. */
export function rampColour(share: number): string {
  const at = clamp(share) * (RAMP.length - 1);
  const [low, high] = [rgb(RAMP[Math.floor(at)]), rgb(RAMP[Math.ceil(at)])];
  return `rgb(${vec3((i) => Math.round(255 * (low[i] + (high[i] - low[i]) * (at % 1)))).join()})`;
}

/** A range that is never empty, so that a print with one value takes the ramp's middle and not its rounding noise. */
export function spread([min, max]: [number, number]): [number, number] {
  const pad = Math.max(0, 0.01 - (max - min)) / 2;
  return [min - pad, max + pad];
}
