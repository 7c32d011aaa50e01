/** Objects in JSON that comes from outside: a file, a link, an attribute or the browser's storage. */

export const isObject = (value: unknown): value is object => value?.constructor === Object;

/** Null if the text is damaged, or is JSON of another kind. */
export function parseObject(text: string | null): object | null {
  try {
    const value: unknown = JSON.parse(text ?? "");
    return isObject(value) ? value : null;
  } catch {
    return null;
  }
}
