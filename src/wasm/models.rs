//! Loaded files.

use std::rc::Rc;

use js_sys::{Array, Map, Uint8Array};
use wasm_bindgen::prelude::*;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::Engine;
use super::contents::Contents;
use super::convert::{self, Result, object, to_js, usage};
use crate::import::{self, Intake, Model};
use crate::pipeline::Error;
use crate::scene::{Plate, Scene};

/// The largest file, which leaves three quarters of wasm's memory for what is made from it.
const MAX_FILE_BYTES: u32 = 1 << 30;

/// A file's bytes, brought in piece by piece so that JavaScript never holds a second copy.
#[wasm_bindgen]
pub struct Upload {
    intake: Intake,
    size: usize,
    received: usize,
    /// What has not yet gone to the intake: the last piece, or all of a file that may not need to be read.
    waiting: Vec<u8>,
    may_be_known: bool,
    hash: u64,
}

#[wasm_bindgen]
impl Upload {
    #[wasm_bindgen(constructor)]
    pub fn new(size: f64) -> Result<Upload> {
        if size > f64::from(MAX_FILE_BYTES) {
            return Err(Error::Limit { what: "bytes in one file", limit: MAX_FILE_BYTES }.into());
        }
        let size = size as usize;
        Ok(Self { intake: Intake::new(size), size, received: 0, waiting: Vec::new(), may_be_known: false, hash: 0 })
    }

    /// A file is known again only if it comes in the same pieces.
    pub fn append(&mut self, piece: &Uint8Array) -> Result<()> {
        let length = piece.length() as usize;
        if length > self.size - self.received {
            return Err(usage("the file is longer than it was said to be"));
        }
        let start = if self.may_be_known { self.received } else { 0 };
        self.received += length;
        self.waiting.resize(start + length, 0);
        piece.copy_to(&mut self.waiting[start..]);
        self.hash = xxh3_64_with_seed(&self.waiting[start..], self.hash);
        if !self.may_be_known {
            self.intake.push(&self.waiting);
        }
        Ok(())
    }
}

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
    /// As [`Upload::new`], but a file as long as one that is held is not read until it is known to be another.
    pub fn upload(&self, size: f64) -> Result<Upload> {
        let mut upload = Upload::new(size)?;
        upload.may_be_known = self.files.iter().any(|file| file.size == upload.size);
        upload.waiting.reserve_exact(if upload.may_be_known { upload.size } else { 0 });
        Ok(upload)
    }

    /// Reads a file and keeps its models under `id`. `files` maps names to the meshes that a description may use.
    /// A `surface` keeps its holes, and is for contours alone.
    pub fn load(&mut self, id: u32, upload: Upload, name: &str, files: &Map, surface: bool) -> Result<()> {
        let Upload { intake, size, waiting, may_be_known, hash, .. } = upload;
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
    pub(super) fn file(&self, id: u32) -> Result<&File> {
        self.files.iter().find(|file| file.id == id).ok_or_else(|| usage("the model has been released"))
    }
}
