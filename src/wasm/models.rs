//! Loaded files, and the plates that JavaScript makes of their models.

use glam::{DMat3, DVec2};
use js_sys::{Array, Map, Uint8Array};
use serde::Deserialize;
use wasm_bindgen::prelude::*;
use xxhash_rust::xxh3::xxh3_64;

use super::Engine;
use super::convert::{self, Result, from_js, object, to_js, usage};
use crate::import::{self, Model};
use crate::pipeline::{self, Error, Item};

/// The largest file, which leaves three quarters of wasm's memory for what is made from it.
const MAX_FILE_BYTES: u32 = 1 << 30;

/// A file's bytes, brought in piece by piece so that JavaScript never holds a second copy.
#[wasm_bindgen]
pub struct Upload {
    bytes: Vec<u8>,
    filled: usize,
}

#[wasm_bindgen]
impl Upload {
    #[wasm_bindgen(constructor)]
    pub fn new(size: f64) -> Result<Upload> {
        if size > f64::from(MAX_FILE_BYTES) {
            return Err(Error::Limit { what: "bytes in one file", limit: MAX_FILE_BYTES }.into());
        }
        Ok(Self { bytes: vec![0; size as usize], filled: 0 })
    }

    pub fn append(&mut self, piece: &Uint8Array) -> Result<()> {
        let room = self.bytes[self.filled..].get_mut(..piece.length() as usize);
        piece.copy_to(room.ok_or_else(|| usage("the file is longer than it was said to be"))?);
        self.filled += piece.length() as usize;
        Ok(())
    }
}

pub(super) struct File {
    id: u32,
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
    /// Reads a file and keeps its models under `id`. `files` maps names to the meshes that a description may use.
    /// A `surface` keeps its holes, and is for contours alone.
    pub fn load(&mut self, id: u32, upload: Upload, name: &str, files: &Map, surface: bool) -> Result<()> {
        // With other files involved, equal bytes need not mean equal models.
        let content = xxh3_64(&upload.bytes)
            ^ xxh3_64(name.as_bytes())
            ^ if files.size() > 0 || surface { u64::from(id) + 1 } else { 0 };
        let models = match self.files.iter().find(|file| file.content == content) {
            Some(same) => same.models.clone(),
            None => {
                let file = |name: &str| files.get(&name.into()).dyn_ref::<Uint8Array>().map(Uint8Array::to_vec);
                (if surface { import::load_surface } else { import::load_with })(&upload.bytes, name, &file)?
            }
        };
        self.files.push(File { id, content, models });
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
