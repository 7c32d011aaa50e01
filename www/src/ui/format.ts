/** Numbers, settings and messages as people read them. */

import type { Notice } from "isoslice";
import { isObject } from "../state/json";
import { SETTINGS } from "../state/settings";
import type { Stop } from "../state/stops";

export const rounded = (value: number, digits = 2): number => Number(value.toFixed(digits));

export function duration(seconds: number): string {
  if (seconds < 59.5) return `${Math.round(seconds)} s`;
  const minutes = Math.round(seconds / 60);
  const parts = [minutes >= 60 && `${Math.floor(minutes / 60)} h`, minutes % 60 && `${minutes % 60} min`];
  return parts.filter(Boolean).join(" ");
}

export const weight = (grams: number): string => `${rounded(grams, grams < 1 ? 2 : grams < 100 ? 1 : 0)} g`;

export const dimensions = (size: number[]): string =>
  `${size.map((length) => rounded(length, length < 1 ? 3 : 1)).join(" × ")} mm`;

export const sentence = (text: string): string =>
  // A message may start with a setting's key or a file's name, which must stay as it is.
  (/^[a-z]+ (?![^:]*\.\w+: )/.test(text) ? text[0].toUpperCase() + text.slice(1) : text) +
  (/[.?!]$/.test(text) ? "" : ".");

/** A setting's value, with its unit or by its label. */
export function settingText(key: string, value: unknown): string {
  const { type, unit = "", choices } = SETTINGS.get(key) ?? {};
  if (type === "boolean") return ["true", "1"].includes(String(value)) ? "on" : "off";
  const item = (part: unknown) => (Array.isArray(part) ? part.join(" × ") : String(part));
  const text = Array.isArray(value) ? value.map(item).join(", ") : isObject(value) ? JSON.stringify(value) : value;
  if (text === "") return "";
  const plain = `${String(text)}${/^[%°]?$/.test(unit) ? "" : " "}${unit}`;
  return choices?.find((choice) => choice.value === value)?.label ?? plain;
}

/** A setting's key, where it is neither in quotes nor part of a file's name. */
const KEY = /(?<![\w"'./-])[a-z][a-z\d]*(?:_[a-z\d]+)+(?![\w"-]|\.\w)/g;

/** Other slicers' keys have no labels here, so they are given as words. */
export const spelledOut = (text: string): string => text.replace(KEY, (key) => key.replaceAll("_", " "));

/** A message of the slicer's, with settings called what the form calls them. A file's name stays as it is. */
export const inWords = (message: string): string =>
  message.replace(KEY, (key) => {
    const info = SETTINGS.get(key);
    return info ? `“${info.label}”` : key;
  });

export const noticeText = ({ code, message }: Notice): string =>
  sentence(code === "left_out" ? spelledOut(message) : inWords(message));

export const STOP_LABELS = { pause: "Pause", filament_change: "Filament change" };

export const stopText = ({ kind, height, layer = 0 }: Stop): string =>
  `${STOP_LABELS[kind]} ${height === undefined ? `before layer ${layer + 1}` : `at ${rounded(height)} mm`}`;
