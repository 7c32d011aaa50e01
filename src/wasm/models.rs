//! Loaded files.

use std::rc::Rc;

use js_sys::{Array, Map, Uint8Array};
use wasm_bindgen::prelude::*;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::contents::Contents;
use super::convert::{self, Result, object, to_js, usage};
use super::{Engine, Upload};
use crate::import::{self, Model};
use crate::scene::{Plate, Scene};

/// A file that has been read, or the pieces that an object was parted into.
pub(super) struct File {
    pub id: u32,
    size: usize,
    /// The same for files that give the same models.
    content: u64,
    pub contents: Rc<Contents>,
}

impl File {
    /// One that is made here, and so is never known again.
    pub fn derived(id: u32, scenes: &[Scene]) -> Self {
        Self { id, size: 0, content: 0, contents: Rc::new(Contents::new(scenes)) }
    }
}

#[wasm_bindgen]
impl Engine {
    /// Reads a file and keeps its models under `id`. `files` maps names to the meshes that a description may use.
    /// A `surface` keeps its holes, and is for contours alone.
    pub fn load(&mut self, id: u32, upload: Upload, name: &str, files: &Map, surface: bool) -> Result<()> {
        let hash = upload.hash();
        let Upload { intake, size, waiting, may_be_known, .. } = upload;
        // With other files involved, equal bytes need not mean equal models.
        let content =
            xxh3_64_with_seed(name.as_bytes(), hash) ^ if files.size() > 0 || surface { u64::from(id) + 1 } else { 0 };
        let contents = match self.files.iter().find(|file| file.content == content) {
            Some(same) => Rc::clone(&same.contents),
            None => {
                let file = |name: &str| files.get(&name.into()).dyn_ref::<Uint8Array>().map(Uint8Array::to_vec);
                let scenes = if may_be_known {
                    (if surface { import::open_surface } else { import::open })(&waiting, name, &file)?
                } else {
                    intake.open(name, &file, surface)?
                };
                Rc::new(Contents::new(&scenes))
            }
        };
        self.files.push(File { id, size, content, contents });
        Ok(())
    }

    /// How many of a file's models are whole plates. They come first.
    #[wasm_bindgen(js_name = modelCount)]
    pub fn model_count(&self, id: u32) -> Result<usize> {
        Ok(self.file(id)?.contents.plates)
    }

    /// The name and information of each of a file's plates.
    pub fn describe(&self, id: u32) -> Result<Array> {
        let contents = &self.file(id)?.contents;
        contents.models[..contents.plates].iter().map(|model| described(&model.plate)).collect()
    }

    /// A file's scenes, in which a number stands for each model, and the name and information of those models.
    pub fn open(&self, id: u32) -> Result<JsValue> {
        let contents = &self.file(id)?.contents;
        let models: Result<Array> = contents.models[contents.plates..].iter().map(|m| described(&m.plate)).collect();
        let first = JsValue::from(contents.plates);
        Ok(object(&[("projects", &to_js(&contents.scenes)), ("first", &first), ("models", &models?.into())]))
    }

    /// `description` is JSON. What is not is left for `load` to refuse.
    #[wasm_bindgen(js_name = checkDescription)]
    pub fn check_description(&self, description: &str) -> JsValue {
        to_js(&import::description::check(&serde_json::from_str(description).unwrap_or_default()))
    }

    pub fn release(&mut self, id: u32) {
        self.files.retain(|file| file.id != id);
    }

    pub fn triangles(&self, placement: JsValue) -> Result<JsValue> {
        let (points, triangles) = self.object(placement)?.solid()?.display()?;
        Ok(convert::triangles(&points, &triangles))
    }
}

fn described(plate: &Plate) -> Result<JsValue> {
    let model = Model::of_plate(plate)?;
    let info = to_js(&model.info());
    if let Some(reading) = model.solid.reading() {
        // Setting a property of a plain object cannot fail.
        let _ = js_sys::Reflect::set(&info, &"reading".into(), &to_js(reading));
    }
    Ok(object(&[("name", &model.name.as_str().into()), ("info", &info)]))
}

impl Engine {
    pub(super) fn holds_file_of(&self, size: usize) -> bool {
        self.files.iter().any(|file| file.size == size)
    }

    pub(super) fn file(&self, id: u32) -> Result<&File> {
        self.files.iter().find(|file| file.id == id).ok_or_else(|| usage("the model has been released"))
    }
}
