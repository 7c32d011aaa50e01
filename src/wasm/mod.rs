//! The wasm binding: handles and byte buffers, and no geometry.
//!
//! Each worker has one [`Engine`]. The first worker's also holds the models and runs the stages that are done once.
//! Tasks and their results cross between workers as bytes that JavaScript does not look into.

mod contents;
mod convert;
mod models;
mod moulds;
mod plates;
mod projects;
mod slicing;
mod tools;
mod upload;

use wasm_bindgen::prelude::*;

pub use convert::Failure;
pub use upload::Upload;

use crate::output::zip::Zip;
use crate::pipeline::PathCache;

#[cfg(feature = "allocator")]
#[global_allocator]
static ALLOCATOR: talc::wasm::WasmDynamicTalc = talc::wasm::new_wasm_dynamic_allocator();

/// The bytes that a worker's heap starts with.
const FIRST_HEAP: usize = 32 << 20;

/// One worker's state.
#[wasm_bindgen]
#[derive(Default)]
pub struct Engine {
    files: Vec<models::File>,
    job: slicing::Progress,
    received: slicing::Received,
    cache: PathCache,
    zip: Zip,
}

#[wasm_bindgen]
impl Engine {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        console_error_panic_hook::set_once();
        // Each growth of the memory is slow, and pages cost nothing until they are used.
        drop(std::hint::black_box(Vec::<u8>::with_capacity(FIRST_HEAP)));
        Self::default()
    }
}

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_name = isosliceLoadRest)]
    fn ask_worker_for_rest();
}

/// Called only by the stubs of a core that comes in two parts: see `pkg/split.mjs`.
#[wasm_bindgen(js_name = loadRest)]
pub fn load_rest() {
    ask_worker_for_rest();
}
