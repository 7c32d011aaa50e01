//! Parting objects, saving projects, and packing the G-code of several plates.

use glam::DVec3;
use wasm_bindgen::prelude::*;

use super::Engine;
use super::convert::{self, Result, bytes, from_js, usage};
use super::models::File;
use super::plates::GivenPlate;
use crate::output::zip::Zip;
use crate::output::{container, project};
use crate::scene::{Object, Plate, Scene};
use crate::settings::Config;

#[wasm_bindgen]
impl Engine {
    /// Keeps the pieces as a file under `id`.
    pub fn split(&mut self, id: u32, placement: JsValue) -> Result<()> {
        self.keep_pieces(id, self.object_to_part(placement)?.split()?);
        Ok(())
    }

    /// Likewise. `plane` is a point and a normal.
    #[wasm_bindgen(js_name = cutObject)]
    pub fn cut_object(&mut self, id: u32, placement: JsValue, plane: JsValue) -> Result<()> {
        let (object, plane) = (self.object_to_part(placement)?, from_js::<[f64; 6]>(plane)?);
        if object.position.is_none() {
            return Err(usage("to be cut by a plane on the plate, a placement needs a position"));
        }
        self.keep_pieces(id, object.cut(DVec3::from_slice(&plane), DVec3::from_slice(&plane[3..]))?.into());
        Ok(())
    }

    #[wasm_bindgen(js_name = saveProject)]
    pub fn save_project(&self, name: String, plates: JsValue, settings: JsValue) -> Result<JsValue> {
        let settings = convert::overrides(settings)?;
        let config = Config::resolve(&settings)?;
        let plates = from_js::<Vec<GivenPlate>>(plates)?.into_iter().map(|plate| self.plate_to_save(plate, &config));
        Ok(bytes(&project::save(&Scene {
            name,
            plates: plates.collect::<Result<_>>()?,
            settings,
            ..Scene::default()
        })?))
    }

    #[wasm_bindgen(js_name = startZip)]
    pub fn start_zip(&mut self) {
        self.zip = Zip::new();
    }

    #[wasm_bindgen(js_name = addToZip)]
    pub fn add_to_zip(&mut self, name: &str, file: &[u8]) {
        self.zip.add(name, file);
    }

    /// Adds a plate's G-code as the file that its printer takes, and gives that file's name.
    #[wasm_bindgen(js_name = addPlateToZip)]
    pub fn add_plate_to_zip(&mut self, number: usize, name: &str, gcode: &[u8], settings: JsValue) -> Result<String> {
        let settings = convert::settings(settings)?;
        let format = settings.output.extras.file_format;
        let file = container::plate_name(number, name, format);
        self.zip.add(&file, &container::pack(gcode, &settings, format)?);
        Ok(file)
    }

    #[wasm_bindgen(js_name = finishZip)]
    pub fn finish_zip(&mut self) -> JsValue {
        bytes(&std::mem::take(&mut self.zip).finish())
    }
}

impl Engine {
    fn keep_pieces(&mut self, id: u32, pieces: Vec<Object>) {
        self.files.push(File::derived(id, &[Scene { plates: vec![Plate::new(pieces)], ..Scene::default() }]));
    }
}
