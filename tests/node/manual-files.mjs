// Stand-ins for the files that the manual's commands and examples name.

import { gear } from "../../benches/models.mjs";

const PRINTER = `bed_shape = 0x0,180x0,180x160,0x160
max_print_height = 150
nozzle_diameter = 0.4
start_gcode = G28\\nM109 S[first_layer_temperature]
end_gcode = M104 S0
`;
const PROFILE = `${PRINTER}filament_type = PLA\ntemperature = 215\nbed_temperature = 60\n`;

/** A print of two layers, in the layout of Bambu Studio's files. */
const BAMBU_GCODE = `; HEADER_BLOCK_START
; BambuStudio 02.04.00.70
; HEADER_BLOCK_END
; CONFIG_BLOCK_START
; printer_model = Bambu Lab P1S
; printable_area = 0x0,256x0,256x256,0x256
; printable_height = 250
; nozzle_diameter = 0.4
; gcode_flavor = marlin
; machine_start_gcode = G28\\nM109 S[nozzle_temperature_initial_layer]
; machine_end_gcode = M104 S0
; filament_type = PLA
; nozzle_temperature = 220
; nozzle_temperature_initial_layer = 220
; hot_plate_temp = 55
; CONFIG_BLOCK_END
; EXECUTABLE_BLOCK_START
; FEATURE: Custom
M190 S55
G28
M109 S220
; CHANGE_LAYER
; FEATURE: Outer wall
G1 X11 Y12 Z.2 E.5
; CHANGE_LAYER
G1 X24 Y26 Z.4 E.5
; FEATURE: Custom
; MACHINE_END_GCODE_START
M140 S0
M104 S0
; EXECUTABLE_BLOCK_END
`;

/** Prusa's binary G-code, with no checksums and one block: the slicer's settings, not compressed. */
function binaryGcode(settings) {
  const block = Buffer.from(new Uint16Array([2, 0, settings.length, 0, 0]).buffer);
  return Buffer.concat([Buffer.from("GCDE\x01\0\0\0\0\0"), block, Buffer.from(settings)]);
}

export const MODEL = gear(5, 6, 3);

const MESHES = ["part", "model", "bracket", "hook", "clip", "class/ada", "class/ben"];
const SHAPES = ["cube", "dome", "bust", "pendant", "lens", "funnel", "cup"];

export async function namedFiles(slicer) {
  const zipped = await slicer.zip([{ name: "Metadata/plate_1.gcode", content: new Blob([BAMBU_GCODE]) }]);
  return {
    ...Object.fromEntries([...MESHES, ...SHAPES].map((name) => [`${name}.stl`, MODEL])),
    "sponge.json": '{"solid": "menger", "level": 1}',
    "part.gcode": "G28\n",
    "old.gcode": `G28\n; prusaslicer_config = begin\n${PROFILE.replace(/^(?=.)/gm, "; ")}; prusaslicer_config = end\n`,
    "old.bgcode": binaryGcode(PROFILE.replaceAll(" = ", "=")),
    "old.gcode.3mf": Buffer.from(await zipped.arrayBuffer()),
    "Voron.ini": `[printer:Voron_v2_300_afterburner 0.4 nozzle]\n${PRINTER}[printer:Another]\n${PRINTER}`,
  };
}
