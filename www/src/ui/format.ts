/** Numbers as people read them. */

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
