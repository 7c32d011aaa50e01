import "isoslice/element";

const slicer = document.querySelector("iso-slicer");
slicer.settings = { sparse_infill_pattern: "gyroid" };
slicer.load({ solid: "menger", level: 1, size: 18 }, "sponge");
