//! Loaded files, and the plates that JavaScript makes of their models.

use glam::{DMat3, DVec2};
use js_sys::{Array, Map, Uint8Array};
use serde::Deserialize;
use wasm_bindgen::prelude::*;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::Engine;
use super::convert::{self, Result, from_js, object, to_js, usage};
use crate::import::{self, Intake, Model};
use crate::pipeline::{self, Error, Item};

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

pub(super) struct File {
    id: u32,
    size: usize,
    /// The same for files that give the same models.
    content: u64,
    models: Vec<Model>,
}

/// A model by its file's id and its place in that file.
#[derive(Deserialize)]
struct Placement {
    file: u32,
    index: usize,
    transform: Option<[f64; 9]>,
    position: Option<[f64; 2]>,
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
        let models = match self.files.iter().find(|file| file.content == content) {
            Some(same) => same.models.clone(),
            None => {
                let file = |name: &str| files.get(&name.into()).dyn_ref::<Uint8Array>().map(Uint8Array::to_vec);
                if may_be_known {
                    (if surface { import::load_surface } else { import::load_with })(&waiting, name, &file)?
                } else {
                    intake.finish(name, &file, surface)?
                }
            }
        };
        self.files.push(File { id, size, content, models });
        Ok(())
    }

    #[wasm_bindgen(js_name = modelCount)]
    pub fn model_count(&self, id: u32) -> Result<usize> {
        Ok(self.file(id)?.models.len())
    }

    /// The name and information of each of a file's models.
    pub fn describe(&self, id: u32) -> Result<Array> {
        let describe =
            |model: &Model| object(&[("name", &model.name.as_str().into()), ("info", &to_js(&model.info()))]);
        Ok(self.file(id)?.models.iter().map(describe).collect())
    }

    pub fn release(&mut self, id: u32) {
        self.files.retain(|file| file.id != id);
    }

    pub fn triangles(&self, placement: JsValue) -> Result<JsValue> {
        let (points, triangles) = self.item(placement)?.solid()?.display()?;
        Ok(convert::triangles(&points, &triangles))
    }

    pub fn arrange(&self, plate: JsValue, settings: JsValue) -> Result<JsValue> {
        let positions = pipeline::positions(&self.plate(plate)?.0, &convert::settings(settings)?.paths)?;
        Ok(positions.iter().map(|at| to_js(&&at.to_array()[..])).collect::<Array>().into())
    }

    pub fn orient(&self, placement: JsValue, settings: JsValue) -> Result<JsValue> {
        Ok(to_js(&&self.item(placement)?.oriented(&convert::settings(settings)?.paths)?.to_cols_array()[..]))
    }
}

impl Engine {
    fn file(&self, id: u32) -> Result<&File> {
        self.files.iter().find(|file| file.id == id).ok_or_else(|| usage("the model has been released"))
    }

    fn placed(&self, placement: &Placement) -> Result<Item> {
        let model =
            self.file(placement.file)?.models.get(placement.index).ok_or_else(|| usage("there is no such model"))?;
        let transform = placement.transform.as_ref().map_or(DMat3::IDENTITY, DMat3::from_cols_array);
        Ok(Item { model: model.clone(), transform, position: placement.position.map(DVec2::from) })
    }

    pub(super) fn item(&self, placement: JsValue) -> Result<Item> {
        self.placed(&from_js(placement)?)
    }

    /// The items, and bytes that are equal for plates of the same models and transforms.
    pub(super) fn plate(&self, plate: JsValue) -> Result<(Vec<Item>, Vec<u8>)> {
        let (mut items, mut identity) = (Vec::new(), Vec::new());
        for placement in from_js::<Vec<Placement>>(plate)? {
            let item = self.placed(&placement)?;
            identity.extend(self.file(placement.file)?.content.to_le_bytes());
            identity.extend(placement.index.to_le_bytes());
            identity.extend(bytemuck::cast_slice(&item.transform.to_cols_array()));
            items.push(item);
        }
        Ok((items, identity))
    }
}
