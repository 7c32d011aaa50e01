//! Bambu Lab's sliced project: a 3MF with no model, the G-code and its checksum, and what the printer's screen shows.
//!
//! The printer maps the filament that `slice_info.config` lists to a spool, so its slot must be the one that the start
//! code loads.

use glam::DVec3;
use serde_json::{Value as Json, json};

use super::job::Job;
use super::opc::{self, add_xml};
use crate::output::image;
use crate::output::metadata::plain;
use crate::output::number::decimal;
use crate::output::template::{DEFAULT_PLATE, initial_tool};
use crate::output::zip::Zip;
use crate::settings::PrintSequence;
use crate::settings::foreign::{PLATES, from_ini, values};

const SCHEMAS: &str = "http://schemas.bambulab.com/package/2021";

const MODEL: &str = "3D/3dmodel.model";
const GCODE: &str = "Metadata/plate_1.gcode";
const LAYOUT: &str = "Metadata/plate_1.json";
const PICTURE: &str = "Metadata/plate_1.png";
const SMALL_PICTURE: &str = "Metadata/plate_1_small.png";
const UNLIT_PICTURE: &str = "Metadata/plate_no_light_1.png";
const PLAN: &str = "Metadata/top_1.png";
/// The plan again, with each object's id as its colour.
const OBJECT_MAP: &str = "Metadata/pick_1.png";

/// In pixels.
const SIDE: usize = 512;
const SMALL_SIDE: usize = 128;

/// The whole print counts as one object, which cannot be skipped.
const OBJECT_ID: u8 = 1;

/// Shown beside the filament. No setting holds the real one.
const COLOUR: &str = "#FFFFFF";

/// Each printer's name after `Bambu Lab`, and its id. A file may leave the id empty.
const MODELS: [(&str, &str); 14] = [
    ("A1", "N2S"),
    ("A1 mini", "N1"),
    ("A2L", "N9"),
    ("H2C", "O1C2"),
    ("H2D", "O1D"),
    ("H2D Pro", "O1E"),
    ("H2S", "O1S"),
    ("P1P", "C11"),
    ("P1S", "C12"),
    ("P2S", "N7"),
    ("X1", "BL-P002"),
    ("X1 Carbon", "BL-P001"),
    ("X1E", "C13"),
    ("X2D", "N6"),
];

/// Kinds of plastic, and the ids of Bambu Lab's generic profiles for them.
const FILAMENTS: [(&str, &str); 8] = [
    ("ABS", "GFB99"),
    ("ASA", "GFB98"),
    ("PA", "GFN99"),
    ("PC", "GFC99"),
    ("PETG", "GFG99"),
    ("PETG-CF", "GFG98"),
    ("PLA", "GFL99"),
    ("TPU", "GFU99"),
];

fn id_of(table: &[(&str, &'static str)], name: &str) -> &'static str {
    table.iter().find(|row| row.0 == name).map_or("", |row| row.1)
}

/// The print, and its facts as the parts spell them. Users' texts are [`plain`], and so need no escapes.
struct Plate<'a> {
    job: &'a Job<'a>,
    printer: String,
    nozzle: String,
    plastic: String,
    /// The filament's slot, from 0. Lists by filament reach up to it.
    slot: usize,
    /// The extruder that it goes to, from 1.
    extruder: u8,
    /// The build plate's name, and the key of its temperature.
    surface: (&'static str, &'static str),
}

pub fn write(job: &Job) -> Vec<u8> {
    let (plate, mut zip) = (Plate::new(job), Zip::new());
    let model_type = "application/vnd.ms-package.3dmanufacturing-3dmodel+xml";
    let types = [("model", model_type), ("png", "image/png"), ("gcode", "text/x.gcode")];
    let more = [("md5", "text/plain"), ("json", "application/json"), ("config", "text/plain"), ("xml", "text/xml")];
    opc::add_types(&mut zip, &[&types[..], &more].concat());
    let targets = [
        (MODEL, "http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"),
        (PICTURE, opc::THUMBNAIL),
        (PICTURE, &format!("{SCHEMAS}/cover-thumbnail-middle")),
        (SMALL_PICTURE, &format!("{SCHEMAS}/cover-thumbnail-small")),
    ];
    opc::add_relationships(&mut zip, "_rels/.rels", &targets);
    opc::add_relationships(
        &mut zip,
        "Metadata/_rels/model_settings.config.rels",
        &[(GCODE, &format!("{SCHEMAS}/gcode"))],
    );
    add_xml(&mut zip, MODEL, &empty_model());
    add_xml(&mut zip, "Metadata/model_settings.config", &plate.contents());
    add_xml(&mut zip, "Metadata/slice_info.config", &plate.slice_info());
    add_xml(&mut zip, "Metadata/cut_information.xml", "<objects>\n</objects>");
    let sequence = json!({ "plate_1": { "sequence": [plate.slot + 1] } });
    zip.add("Metadata/filament_sequence.json", sequence.to_string().as_bytes());
    zip.add("Metadata/project_settings.config", format!("{:#}", plate.settings()).as_bytes());
    zip.add(LAYOUT, plate.layout().to_string().as_bytes());
    zip.add(GCODE, job.gcode);
    zip.add(&format!("{GCODE}.md5"), format!("{:X}", md5::compute(job.gcode)).as_bytes());
    add_pictures(&mut zip, job);
    zip.finish()
}

fn add_pictures(zip: &mut Zip, job: &Job) {
    let (painting, plan) = (job.painting(), job.plan().scaled(SIDE, SIDE));
    let picture = painting.png(SIDE);
    let ids: Vec<_> = plan.iter().map(|&[.., alpha]| if alpha > 0 { [OBJECT_ID, 0, 0, 255] } else { [0; 4] }).collect();
    zip.add(PICTURE, &picture);
    zip.add(UNLIT_PICTURE, &picture);
    zip.add(SMALL_PICTURE, &painting.png(SMALL_SIDE));
    zip.add(PLAN, &image::png(&plan, SIDE));
    zip.add(OBJECT_MAP, &image::png(&ids, SIDE));
}

fn empty_model() -> String {
    format!(
        "<model unit=\"millimeter\" xml:lang=\"en-US\" xmlns=\"http://schemas.microsoft.com/3dmanufacturing/core/2015/02\" \
         xmlns:BambuStudio=\"{SCHEMAS}\">\n <metadata name=\"Application\">isoslice</metadata>\n \
         <metadata name=\"BambuStudio:3mfVersion\">1</metadata>\n <resources>\n </resources>\n <build/>\n</model>"
    )
}

fn metadata(entries: &[(&str, &str)]) -> String {
    entries.iter().map(|(key, value)| format!("    <metadata key=\"{key}\" value=\"{value}\"/>\n")).collect()
}

impl<'a> Plate<'a> {
    fn new(job: &'a Job) -> Self {
        let output = &job.settings.output;
        let imported = from_ini(&[&*output.extras.printer_variables, &output.material.filament_variables].join("\n"));
        let first = |key: &str| values::items(imported.get(key)?).into_iter().next();
        let surface = |name: &str| PLATES.iter().copied().find(|plate| plate.0 == name);
        Self {
            job,
            printer: plain(&output.firmware.printer_model),
            nozzle: decimal(job.settings.paths.machine.nozzle_diameter),
            plastic: plain(&output.material.filament_type),
            slot: initial_tool(output) as usize,
            extruder: first("filament_map").and_then(|extruder| extruder.parse().ok()).unwrap_or(1),
            surface: first("curr_bed_type")
                .as_deref()
                .and_then(surface)
                .or(surface(DEFAULT_PLATE))
                .unwrap_or(PLATES[0]),
        }
    }

    fn by_filament(&self, value: impl ToString) -> Vec<String> {
        vec![value.to_string(); self.slot + 1]
    }

    fn contents(&self) -> String {
        let entries = metadata(&[
            ("plater_id", "1"),
            ("plater_name", ""),
            ("locked", "false"),
            ("filament_map_mode", "Auto For Flush"),
            ("filament_maps", &self.by_filament(self.extruder).join(" ")),
            ("gcode_file", GCODE),
            ("thumbnail_file", PICTURE),
            ("thumbnail_no_light_file", UNLIT_PICTURE),
            ("top_file", PLAN),
            ("pick_file", OBJECT_MAP),
            ("pattern_bbox_file", LAYOUT),
        ]);
        format!("<config>\n  <plate>\n{entries}  </plate>\n</config>")
    }

    fn slice_info(&self) -> String {
        let Self { job, plastic, .. } = self;
        let (metres, grams) = (decimal(job.filament_mm / 1000.0), decimal(job.filament_g));
        let entries = metadata(&[
            ("index", "1"),
            ("printer_model_id", id_of(&MODELS, self.printer.trim_start_matches("Bambu Lab "))),
            ("nozzle_diameters", &self.nozzle),
            ("timelapse_type", "0"),
            ("prediction", &decimal(job.time_s)),
            ("weight", &grams),
            ("outside", "false"),
            ("support_used", &job.has_support.to_string()),
            ("label_object_enabled", "false"),
            ("filament_maps", &self.by_filament(self.extruder).join(" ")),
        ]);
        let (number, profile) = (self.slot + 1, id_of(&FILAMENTS, plastic));
        format!(
            "<config>\n  <header>\n    <header_item key=\"X-BBL-Client-Type\" value=\"slicer\"/>\n    \
             <header_item key=\"X-BBL-Client-Version\" value=\"\"/>\n  </header>\n  <plate>\n{entries}    \
             <object identify_id=\"{OBJECT_ID}\" name=\"part\" skipped=\"false\"/>\n    \
             <filament id=\"{number}\" tray_info_idx=\"{profile}\" type=\"{plastic}\" color=\"{COLOUR}\" \
             used_m=\"{metres}\" used_g=\"{grams}\"/>\n  </plate>\n</config>"
        )
    }

    fn layout(&self) -> Json {
        let (paths, [low, high]) = (&self.job.settings.paths, self.job.extent(DVec3::truncate));
        let (bounds, area) = ([low.x, low.y, high.x, high.y], (high - low).element_product().round());
        json!({
            "bbox_all": bounds,
            "bbox_objects": [
                { "area": area, "bbox": bounds, "id": OBJECT_ID, "layer_height": paths.layers.layer_height, "name": "part" }
            ],
            "bed_type": self.surface.1.trim_end_matches("_temp"),
            "filament_colors": [COLOUR],
            "filament_ids": [self.slot],
            "first_extruder": self.slot,
            "is_seq_print": paths.layers.print_sequence == PrintSequence::ByObject,
            "nozzle_diameter": paths.machine.nozzle_diameter,
            "version": 2,
        })
    }

    /// What describes the printer and the filament. Every value is a text, or a list of texts.
    fn settings(&self) -> Json {
        let (paths, material) = (&self.job.settings.paths, &self.job.settings.output.material);
        let corners = |area: &[[f64; 2]]| area.iter().map(|corner| corner.map(decimal).join("x")).collect::<Vec<_>>();
        json!({
            "from": "isoslice",
            "name": "project_settings",
            "printer_model": self.printer,
            "printer_settings_id": format!("{} {} nozzle", self.printer, self.nozzle),
            "printer_variant": self.nozzle,
            "nozzle_diameter": [self.nozzle],
            "gcode_flavor": "marlin",
            "printable_area": corners(&paths.machine.printable_area),
            "bed_exclude_area": corners(&paths.machine.bed_exclude_area),
            "printable_height": decimal(paths.machine.printable_height),
            "curr_bed_type": self.surface.0,
            "layer_height": decimal(paths.layers.layer_height),
            "initial_layer_print_height": decimal(paths.layers.initial_layer_print_height),
            "wall_loops": paths.walls.wall_loops.to_string(),
            "sparse_infill_density": decimal(paths.infill.sparse_infill_density) + "%",
            "enable_support": u8::from(self.job.has_support).to_string(),
            "filament_type": self.by_filament(&self.plastic),
            "filament_ids": self.by_filament(id_of(&FILAMENTS, &self.plastic)),
            "filament_settings_id": self.by_filament(format!("Generic {}", self.plastic)),
            "filament_colour": self.by_filament(COLOUR),
            "filament_map": self.by_filament(self.extruder),
            "filament_diameter": self.by_filament(decimal(material.filament_diameter)),
            "filament_density": self.by_filament(decimal(material.filament_density)),
            "nozzle_temperature": self.by_filament(material.nozzle_temperature),
            "nozzle_temperature_initial_layer": self.by_filament(material.nozzle_temperature_on(0)),
            self.surface.1: self.by_filament(material.hot_plate_temp),
            format!("{}_initial_layer", self.surface.1): self.by_filament(material.bed_temperature_on(0)),
        })
    }
}
