/** The controls of an equation, a curve or a surface, and how it was read. */

import type { FormulaProblem, Parameter, Reading, SolidDescription } from "isoslice";
import { html, nothing } from "lit/html.js";
import type { App } from "../state/app";
import { NOTATION_KEYS, type Designer } from "../state/designer";
import { sentence } from "./format";
import { button, inputOf, numberField, row, select, slider, typed, type Content } from "./widgets";

/** What a keyboard lacks, and the name of each. */
const SYMBOLS = { "²": "Squared", "³": "Cubed", "√": "Root", π: "Pi", θ: "Theta", φ: "Phi", "≤": "At most" };

const EXAMPLES = {
  Sphere: "x² + y² + z² = 1",
  Ellipsoid: "x²/a² + y²/b² + z²/c² = 1",
  Torus: "(R − √(x² + y²))² + z² = r²",
  Octahedron: "|x| + |y| + |z| = 1",
  Ripple: "z = sin(r)/r",
  "Monkey saddle": "f(x, y) = x³ − 3xy²",
  "Two cylinders": "x² + y² ≤ 1, x² + z² ≤ 1",
  Shell: "1 < r < 2",
  Rose: "r = cos kθ",
  Helix: "x = cos t, y = sin t, z = t/4, 0 ≤ t ≤ 6π",
};

const choices = (labels: Record<string, string>) => Object.entries(labels).map(([value, label]) => ({ value, label }));
const SIDES = choices({ auto: "Automatic", sheet: "A thin sheet", less: "Fill where <", more: "Fill where >" });
const CLIPS = choices({ auto: "Automatic", ball: "A ball", box: "A box", drum: "A cylinder" });
const STANDS = choices({ auto: "Automatic", cut: "A flat cut", base: "A base plate", none: "As written" });
const UPS = choices({ auto: "Automatic", z: "z", "-z": "−z", x: "x", "-x": "−x", y: "y", "-y": "−y" });

/** One step closer or wider changes the range by this factor. */
const ZOOM = 1.25;

const figures = (value: number) => Number(value.toPrecision(3));

type Limits = { min: number; max: number; step: number };

/** A slider with its number beside it. */
export function sliderRow(label: string, value: number, set: (value?: number) => void, limits: Limits): Content {
  return html`<div class="parameter">
    <span>${label}</span>${slider(label, value, set, limits)}${numberField(`${label}, exactly`, value, set)}
  </div>`;
}

/** A box for a formula, with the place of its mistake marked under it. */
export function formulaField(
  name: string,
  text: string,
  mistake: FormulaProblem | null,
  set: (text: string) => void,
  rows = 3,
): Content {
  const piece = (from: number, to?: number) => [...text].slice(from, to).join("");
  const marked = ({ start, end }: FormulaProblem) =>
    html`<code>${piece(0, start)}<mark>${piece(start, end) || " "}</mark>${piece(end)}</code>`;
  return html`
    <textarea
      class="code"
      rows=${rows}
      spellcheck="false"
      autocapitalize="off"
      aria-label=${name}
      aria-invalid=${mistake !== null}
      .value=${typed(text)}
      @input=${(event: Event) => set(inputOf(event).value)}
    ></textarea>
    ${
      mistake
        ? html`<div class="mistake" role="alert">
            ${mistake.end ? marked(mistake) : nothing} ${sentence(mistake.message)}
          </div>`
        : nothing
    }
  `;
}

/** `problem` says why the description has no solid, if it has none. */
export function figureEditor({ designer, plate }: App, description: SolidDescription, problem: Content): Content {
  const { reading, size } = plate.selected!.model.info;
  const { mistake, parameters } = designer.check;
  const isEquation = description.solid === "equation";
  const field = (key: string) => {
    const [text, own] = [String(description[key] ?? ""), mistake?.key === key ? mistake : null];
    if (isEquation) return formulaField("Formula", text, own, (text) => designer.retype(text));
    const box = formulaField(`Formula for ${key}`, text, own, (text) => designer.choose({ [key]: text }), 2);
    return html`<div class="coordinate"><span>${key} =</span>${box}</div>`;
  };
  const longest = Number(description.size ?? Math.round(Math.max(...size)));
  return html`
    ${NOTATION_KEYS.get(description.solid)!.map(field)} ${isEquation ? typingAids(designer) : nothing} ${problem}
    ${reading && !designer.refusal ? readAs(reading) : nothing}
    ${parameters.map((parameter) => letter(designer, description, parameter))}
    ${sliderRow("Size (mm)", longest, (size) => designer.choose({ size }), { min: 20, max: 150, step: 1 })}
    ${reading ? controls(designer, description, reading) : nothing}
  `;
}

function typingAids(designer: Designer) {
  const insert = (symbol: string) => (event: Event) => {
    const box = inputOf(event).closest("section")!.querySelector("textarea")!;
    box.setRangeText(symbol, box.selectionStart, box.selectionEnd, "end");
    box.focus();
    designer.retype(box.value);
  };
  const examples = [
    { value: "", label: "Examples…" },
    ...Object.entries(EXAMPLES).map(([label, value]) => ({ label, value })),
  ];
  return html`<div class="symbols">
    ${Object.entries(SYMBOLS).map(([symbol, name]) => button(symbol, insert(symbol), { name: `${symbol} ${name}` }))}
    ${select("Examples", "", examples, (equation) => equation && designer.retype(equation, true))}
  </div>`;
}

const readAs = ({ text, notes }: Reading) =>
  html`<div class="reading" role="group" aria-label="How it was read">
    <p class="statement">${text}</p>
    <p>${notes.join(" ")}</p>
  </div>`;

function letter(designer: Designer, description: SolidDescription, { name, value, usual }: Parameter) {
  const given = description.parameters as Record<string, unknown> | undefined;
  const set = (to?: number) => designer.choose({ parameters: { ...given, [name]: to ?? usual } });
  const shown = typeof given?.[name] === "number" ? given[name] : value;
  // The scale is that of its first value, so that it stays put while the slider is dragged.
  const max = Math.max(3 * Math.abs(usual || 1), Math.abs(shown));
  const counts = ["n", "m", "k"].includes(name) && Number.isInteger(usual) && usual > 0;
  const step = counts ? 1 : 10 ** Math.floor(Math.log10(Math.abs(usual || 1) / 10));
  return sliderRow(name, shown, set, { min: counts ? 1 : -step * Math.ceil(max / step), max, step });
}

/** Those that bear on this figure. Each shows what was found for it, until the user chooses. */
function controls(designer: Designer, description: SolidDescription, reading: Reading) {
  const setter = (key: string) => (value?: unknown) => designer.choose({ [key]: value });
  const word = (label: string, key: string, words: typeof SIDES, usual = "auto") => {
    const set = (value: string) => setter(key)(value === usual ? undefined : value);
    return row(label, select(label, description[key] ?? usual, words, set));
  };
  const thickness = description.thickness ?? reading.thickness;
  const stretch = { placeholder: String(reading.stretch) };
  const isPlaced = "rotate" in description || "cut" in description;
  const isAsWritten = isPlaced || (description.solid !== "equation" && !("size" in description || "up" in description));
  return html`
    ${thickness ? sliderRow("Thickness (mm)", Number(thickness), setter("thickness"), { min: 1, max: 10, step: 0.2 }) : nothing}
    ${reading.range && !description.bounds ? range(designer, description, reading.range) : nothing}
    ${reading.spans.map((span) => (span.key ? ends(designer, description, span, span.key) : nothing))}
    ${reading.stretch ? row("Heights times", numberField("Heights times", description.stretch, setter("stretch"), stretch)) : nothing}
    ${description.solid === "curve" ? nothing : word("Side", "side", reading.range ? SIDES : SIDES.slice(0, 3))}
    ${reading.clip ? word("Clip to", "clip", CLIPS) : nothing} ${word("Way up", "up", UPS)}
    ${word("Stands on", "stand", STANDS, isAsWritten ? "none" : "auto")}
  `;
}

function range(designer: Designer, description: SolidDescription, found: number) {
  const set = (range?: number) => designer.choose({ range });
  const zoom = (factor: number) => () => set(figures((Number(description.range) || found) * factor));
  return html`<div class="parameter">
    <span>Range ±</span>
    <div class="buttons tight">${button("Closer", zoom(1 / ZOOM))}${button("Wider", zoom(ZOOM))}</div>
    ${numberField("Range", description.range, set, { placeholder: String(figures(found)) })}
  </div>`;
}

/** The two ends of a variable's range, which may be typed as `2π`. */
function ends(designer: Designer, description: SolidDescription, span: Reading["spans"][number], key: string) {
  const inTurns = (value: number) => {
    const halves = value / Math.PI;
    return value && Math.abs(halves - Math.round(halves)) < 1e-9 ? `${Math.round(halves)}π` : value;
  };
  const given = description[key];
  const both: unknown[] = Array.isArray(given) ? given : [span.from, span.to].map(inTurns);
  const end = (which: string, i: number) =>
    html`<input
      aria-label="${span.name} ${which}"
      spellcheck="false"
      autocapitalize="off"
      .value=${typed(String(both[i]))}
      @change=${(event: Event) => designer.choose({ [key]: inputOf(event).value ? both.with(i, inputOf(event).value) : undefined })}
    />`;
  return html`<div class="ends"><span>${span.name} from</span>${end("from", 0)}<span>to</span>${end("to", 1)}</div>`;
}
