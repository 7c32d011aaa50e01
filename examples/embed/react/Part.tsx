import "isoslice/react";
import { useState } from "react";

/** A slicer for one part, with the weight of plastic that it takes. */
export function Part({ src }: { src: string }) {
  const [grams, setGrams] = useState<number>();
  return (
    <>
      <iso-slicer
        src={src}
        settings={{ wall_loops: 3 }}
        remember-printer
        oniso-sliced={({ detail }) => setGrams(detail.report.filament_g)}
      />
      {grams && <p>It takes {grams.toFixed(1)} g of plastic.</p>}
    </>
  );
}
