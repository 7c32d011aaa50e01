/**
 * Whether the page round an element is dark. Sites switch themes in many ways, but all of them then have light text,
 * which the element inherits. A transition on that colour gives an event for every change, whatever its cause.
 */

/** Text that is lighter than this, from 0 to 255, is on a dark page. */
const LIGHT_TEXT = 140;

/** Calls `changed` now and at each change, and gives the function that stops that. */
export function watchHostTheme(root: ShadowRoot, changed: (dark: boolean) => void): () => void {
  const probe = document.createElement("span");
  probe.style.cssText = "position: absolute; transition: color 1ms";
  // A canvas turns a colour in any notation into numbers.
  const pixel = document.createElement("canvas").getContext("2d", { willReadFrequently: true })!;
  const look = () => {
    pixel.clearRect(0, 0, 1, 1);
    pixel.fillStyle = getComputedStyle(root.host).color;
    pixel.fillRect(0, 0, 1, 1);
    const [red, green, blue] = pixel.getImageData(0, 0, 1, 1).data;
    changed(0.3 * red + 0.59 * green + 0.11 * blue > LIGHT_TEXT);
  };
  probe.addEventListener("transitionend", look);
  // There is no transition while the element is hidden or out of the page.
  const shown = new ResizeObserver(look);
  shown.observe(root.host);
  root.prepend(probe);
  look();
  return () => {
    shown.disconnect();
    probe.remove();
  };
}
