/** Icons, as strokes on a 24-unit square. */

import { html, type TemplateResult } from "lit/html.js";

const PATHS = {
  logo: "M9 5h6M4.5 9.7h15M4.5 14.3h15M9 19h6",
  open: "M3 19V5h6l2 3h8v3M3 19l3-8h16l-3 8z",
  add: "M12 5v14M5 12h14",
  download: "M12 4v11M7 11l5 5 5-5M5 20h14",
  upload: "M12 16V5M7 9l5-5 5 5M5 20h14",
  undo: "M9 5L4 10l5 5M4 10h10a5 5 0 0 1 0 10h-3",
  redo: "M15 5l5 5-5 5M20 10H10a5 5 0 0 0 0 10h3",
  link: "M10 14l4-4M11 7l2-2a4.2 4.2 0 0 1 6 6l-2 2M13 17l-2 2a4.2 4.2 0 0 1-6-6l2-2",
  theme: "M12 4a8 8 0 1 0 0 16 8 8 0 0 0 0-16zv16M12 8l5-2M12 12l7-3M12 16l8-3",
  sliders: "M4 7h9M17 7h3M4 17h3M11 17h9M15 4v6M9 14v6",
  cube: "M12 3l8 4.5v9L12 21l-8-4.5v-9zM4 7.5l8 4.5 8-4.5M12 12v9",
  fractal: "M12 4l9 16H3zM7.5 12h9L12 20z",
  contours: "M3 8c5-6 12 4 18-2M3 13c5-6 12 4 18-2M3 18c5-6 12 4 18-2",
  copy: "M9 9h11v11H9zM5 15H4V4h11v1",
  remove: "M4 7h16M9 7V4h6v3M6 7l1 13h10l1-13",
  arrange: "M4 4h7v7H4zM14 4h6v7h-6zM4 14h7v6H4zM14 14h6v6h-6z",
  face: "M3 20h18M6 16L10 5l8 11z",
  orient: "M3 20h18M18 11a6 6 0 1 1-3-5.2M15 2.5V6h-3.5",
  reset: "M4 12a8 8 0 1 0 2.5-5.8L4 8.5M4 4v4.5h4.5",
  fit: "M4 9V4h5M15 4h5v5M20 15v5h-5M9 20H4v-5",
  close: "M6 6l12 12M18 6L6 18",
  lock: "M5 11h14v9H5zM8 11V8a4 4 0 0 1 8 0v3",
  warning: "M12 4l9 16H3zM12 10v4M12 17v.1",
  search: "M10.5 4a6.5 6.5 0 1 0 0 13 6.5 6.5 0 0 0 0-13zM15.5 15.5L20 20",
  back: "M14 6l-6 6 6 6",
  next: "M10 6l6 6-6 6",
  new: "M6 3h8l5 5v13H6zM14 3v5h5",
  save: "M4 4h13l3 3v13H4zM8 4v5h7V4M8 20v-6h8v6",
  send: "M4 10a11.5 11.5 0 0 1 16 0M7.3 13.5a6.7 6.7 0 0 1 9.4 0M12 17.5v.1",
  card: "M10 3h8v18H6V7zM11 6.5v2.5M14.5 6.5v2.5",
  table: "M4 5h16v14H4zM4 10h16M4 14.5h16M9 5v14",
  split: "M3 7h7v10H3zM14 7h7v10h-7z",
  cut: "M6 8V4h12v4M6 16v4h12v-4M2 12h3M8 12h3M13 12h3M19 12h3",
  pause: "M9 6v12M15 6v12",
  filament_change: "M12 3c3 4.5 6 7.5 6 11a6 6 0 0 1-12 0c0-3.5 3-6.5 6-11z",
  info: "M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18zM12 11v6M12 7.5v.1",
  code: "M8 7l-5 5 5 5M16 7l5 5-5 5M13.5 5l-3 14",
  help: "M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18zM9.3 9.5a2.7 2.7 0 1 1 4 2.4c-.9.5-1.3 1-1.3 2M12 17v.1",
  copies: "M4 4h6v6H4zM14 4h6v6h-6zM4 14h6v6H4zM17 14v6M14 17h6",
  select: "M4 8V4h4M16 4h4v4M20 16v4h-4M8 20H4v-4M8 12l3 3 5-6",
  centre: "M12 3v5M12 16v5M3 12h5M16 12h5M12 12v.1",
  scale: "M5 19L19 5M12 5h7v7M5 12v7h7",
  formula: "M3 13h3l3 7 3-16h9M15 11l5 7M20 11l-5 7",
};

export type Icon = keyof typeof PATHS;

export const icon = (name: Icon): TemplateResult =>
  html`<svg class="icon" viewBox="0 0 24 24" aria-hidden="true"><path d=${PATHS[name]} /></svg>`;
