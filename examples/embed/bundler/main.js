import "isoslice/element";

document.querySelector("iso-slicer").settings = { sparse_infill_pattern: "gyroid" };
