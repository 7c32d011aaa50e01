/** Finding and loading classic scripts, which need no CORS header and work over file://. */

/** The address of the script that is running. Call it while the script first runs. */
export function ownUrl(): URL {
  // A script that was loaded as a module has no `currentScript`, but every engine names it in a stack trace.
  const traced = /https?:\/\/[^\s()]+?\.js/.exec(new Error().stack ?? "")?.[0];
  const script = document.currentScript as HTMLScriptElement | null;
  return new URL(script?.src || traced || location.href);
}

/** A file in the same folder as `script` and of the same build. */
export const beside = (script: URL, name: string): URL => new URL(name + script.search, script);

export function loadScript(url: URL): Promise<void> {
  return new Promise((resolve, reject) => {
    const script = Object.assign(document.createElement("script"), { src: url.href });
    script.onload = () => resolve();
    script.onerror = () => reject(new Error(`${url.href} could not be loaded`));
    document.head.append(script);
  });
}

/** The bytes of a file that the build has gzipped into a script's text. */
export function unpack(base64: string): Promise<ArrayBuffer> {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = text.charCodeAt(i);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).arrayBuffer();
}
