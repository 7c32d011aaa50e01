/** The controls that the panels are made of. Templates come from `lit/html.js`: `lit` would add its unused LitElement. */

import { html, noChange, nothing, type TemplateResult } from "lit/html.js";
import { Directive, directive, type ElementPart, type PropertyPart } from "lit/directive.js";
import { live } from "lit/directives/live.js";
import type { View } from "../state/view";
import { rounded } from "./format";
import { icon, type Icon } from "./icons";

export type Content = TemplateResult | typeof nothing | string;

export const inputOf = (event: Event): HTMLInputElement => event.target as HTMLInputElement;

/** Sets a field's value, except while the user is typing in it. */
export const typed = directive(
  class extends Directive {
    render(value: unknown) {
      return value;
    }

    override update({ element }: PropertyPart, [value]: [unknown]) {
      const field = element as HTMLInputElement;
      if (!field.matches(":focus") && field.value !== String(value)) field.value = String(value);
      return noChange;
    }
  },
);

/** Runs a function on an element once it is in the page, and again whenever `key` changes. */
export const whenShown = directive(
  class extends Directive {
    #key: unknown = this;

    render(key: unknown, run: (element: never) => void) {
      return [key, run];
    }

    override update({ element }: ElementPart, [key, run]: Parameters<this["render"]>) {
      if (key !== this.#key) queueMicrotask(() => run(element as never));
      this.#key = key;
      return noChange;
    }
  },
);

export interface ButtonOptions {
  icon?: Icon;
  /** `bare` shows the icon alone. */
  kind?: "primary" | "quiet" | "bare" | "tile";
  disabled?: boolean;
  pressed?: boolean;
  /** The name for assistive technology, where the label leans on what is round it. */
  name?: string;
}

export function button(label: string, click: (event: Event) => unknown, options: ButtonOptions = {}): Content {
  const { kind, disabled, pressed, name } = options;
  return html`<button
    type="button"
    class=${kind ?? nothing}
    title=${kind === "bare" ? label : nothing}
    aria-label=${name ?? (kind === "bare" ? label : nothing)}
    aria-pressed=${pressed ?? nothing}
    ?disabled=${disabled}
    @click=${click}
  >
    ${options.icon && icon(options.icon)}${kind === "bare" ? nothing : html`<span>${label}</span>`}
  </button>`;
}

interface NumberOptions {
  unit?: string;
  min?: number;
  max?: number;
  placeholder?: string;
  disabled?: boolean;
  /** The id of a line of help. */
  help?: string;
  /** Whether each keystroke counts, and not only the finished number. */
  eager?: boolean;
}

/** `set` is given nothing when the field is emptied. */
export function numberField(
  name: string,
  value: unknown,
  set: (value?: number) => void,
  options: NumberOptions = {},
): Content {
  const read = (event: Event) => set(inputOf(event).value === "" ? undefined : inputOf(event).valueAsNumber);
  return html`<span class="number">
    <input
      type="number"
      step="any"
      aria-label=${name}
      aria-describedby=${options.help ?? nothing}
      min=${options.min ?? nothing}
      max=${options.max ?? nothing}
      placeholder=${options.placeholder ?? nothing}
      ?disabled=${options.disabled}
      .value=${typed(value ?? "")}
      @input=${options.eager ? read : null}
      @change=${options.eager ? null : read}
    />${options.unit ? html`<span class="unit">${options.unit}</span>` : nothing}
  </span>`;
}

export function select<Value extends string>(
  name: string,
  value: unknown,
  choices: readonly { value: Value; label: string }[],
  set: (value: Value) => void,
  { disabled, help }: Pick<NumberOptions, "disabled" | "help"> = {},
): Content {
  // A value that is not on the list is shown as it is, and never as some other choice.
  const all = choices.some((choice) => choice.value === value) ? choices : [{ value, label: value }, ...choices];
  return html`<select
    aria-label=${name}
    aria-describedby=${help ?? nothing}
    ?disabled=${disabled}
    @change=${(event: Event) => set(inputOf(event).value as Value)}
  >
    ${all.map((one) => html`<option value=${one.value} .selected=${live(one.value === value)}>${one.label}</option>`)}
  </select>`;
}

export function toggle(
  name: string,
  on: boolean,
  set: (on: boolean) => void,
  { disabled, help }: Pick<NumberOptions, "disabled" | "help"> = {},
): Content {
  return html`<input
    type="checkbox"
    class="switch"
    aria-label=${name}
    aria-describedby=${help ?? nothing}
    ?disabled=${disabled}
    .checked=${live(on)}
    @change=${(event: Event) => set(inputOf(event).checked)}
  />`;
}

interface SliderOptions {
  min: number;
  max: number;
  step?: number;
  /** The value in words. */
  text?: string;
}

export function slider(name: string, value: number, set: (value: number) => void, options: SliderOptions): Content {
  return html`<input
    type="range"
    aria-label=${name}
    aria-valuetext=${options.text ?? nothing}
    min=${options.min}
    max=${options.max}
    step=${options.step ?? 1}
    .value=${live(String(value))}
    @input=${(event: Event) => set(inputOf(event).valueAsNumber)}
  />`;
}

/** A control with its name on the left. */
export const row = (label: string, control: Content): Content =>
  html`<label class="row"><span>${label}</span>${control}</label>`;

export const AXES = ["X", "Y", "Z"];

/** A field for each axis. `set` gives the setter for one. */
export const axisFields = (
  name: string,
  values: number[],
  set: (axis: number) => (value?: number) => void,
): Content[] => values.map((value, i) => numberField(`${name} ${AXES[i]}`, rounded(value), set(i), { unit: AXES[i] }));

/** A setter that takes only numbers above 0. */
export const positive =
  (set: (value: number) => void) =>
  (value?: number): void =>
    void (value && value > 0 && set(value));

/** A part of a panel that folds away, with the number of things in it. */
export function fold(view: View, title: string, count: number, content: () => Content): Content {
  const open = view.openGroups.has(title);
  return html`<details class="group" .open=${open} @toggle=${(event: Event) => view.unfold(title, event)}>
    <summary><span>${title}</span>${count ? html`<small class="badge">${count}</small>` : nothing}</summary>
    ${open ? html`<div class="folded">${content()}</div>` : nothing}
  </details>`;
}
