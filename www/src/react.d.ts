/** `isoslice/react`: the element, with its attributes and events typed for React's JSX. */

import type { Settings } from "isoslice";
import type { DetailedHTMLProps, HTMLAttributes } from "react";
import type { IsoSlicerElement, IsoSlicerEvents } from "isoslice/element";

export type * from "isoslice/element";

/** React 19 listens for `iso-sliced` if it is given `oniso-sliced`. */
type Listeners = {
  [Name in keyof IsoSlicerEvents as `on${Name}`]?: (event: CustomEvent<IsoSlicerEvents[Name]>) => void;
};

export interface IsoSlicerProps
  extends DetailedHTMLProps<HTMLAttributes<IsoSlicerElement>, IsoSlicerElement>, Listeners {
  src?: string;
  /** A solid description as JSON. */
  solid?: string;
  printer?: string;
  material?: string;
  /** React 18, and rendering on a server, need it as JSON. */
  settings?: Settings | string;
  theme?: "auto" | "light" | "dark";
  view?: "plate" | "preview" | "layer" | "explain";
  /** Leave these two out to switch them off: React 18 would write `false` as an attribute. */
  compact?: true;
  "remember-printer"?: true;
  loading?: "lazy" | "eager";
}

declare module "react" {
  namespace JSX {
    interface IntrinsicElements {
      "iso-slicer": IsoSlicerProps;
    }
  }
}
