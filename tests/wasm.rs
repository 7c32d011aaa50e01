//! The wasm binding, called as a worker calls it.
#![cfg(target_arch = "wasm32")]

#[path = "common/shapes.rs"]
#[allow(dead_code)]
mod shapes;

use isoslice::wasm::{Engine, Failure, Upload};
use js_sys::{Array, Float32Array, Function, JSON, Map, Reflect, Uint8Array};
use wasm_bindgen::{JsCast, JsValue};
use wasm_bindgen_test::wasm_bindgen_test;

fn js(json: &str) -> JsValue {
    JSON::parse(json).unwrap()
}

fn get(object: &JsValue, key: &str) -> JsValue {
    Reflect::get(object, &key.into()).unwrap()
}

fn load(engine: &mut Engine, file: &[u8]) -> Result<(), Failure> {
    let mut upload = Upload::new(file.len() as f64)?;
    file.chunks(100).try_for_each(|piece| upload.append(&piece.into()))?;
    engine.load(0, upload, "model", &Map::new(), false)
}

fn begin(lead: &mut Engine, settings: &str) -> Result<Vec<Uint8Array>, Failure> {
    lead.begin(js(r#"[{"file": 0, "index": 0}]"#), js(settings), None, 2)
}

fn with_cube() -> Engine {
    let mut lead = Engine::new();
    load(&mut lead, &shapes::stl(&shapes::cube(4.0))).unwrap();
    lead
}

fn cut(lead: &mut Engine, settings: &str) -> usize {
    let tasks = begin(lead, settings).unwrap();
    let cuts = tasks.iter().map(|task| Engine::new().cut(task.to_vec()).unwrap()).collect();
    lead.stack(cuts).unwrap();
    tasks.len()
}

#[wasm_bindgen_test]
fn engines_that_share_only_bytes_slice_a_cube() {
    let mut lead = with_cube();
    cut(&mut lead, "{}");
    let layers = Array::new();
    let push: Function = get(&layers, "push").unchecked_into::<Function>().bind0(&layers).unchecked_into();
    let port = js("{}");
    Reflect::set(&port, &"postMessage".into(), &push).unwrap();
    let run = |task: &Uint8Array| {
        get(&Engine::new().paths(&task.to_vec(), 0, true, port.unchecked_ref()).unwrap(), "summary").unchecked_into()
    };
    let summaries = lead.path_tasks(2).unwrap().iter().map(run).collect();

    assert_eq!(get(&get(&lead.finish(summaries).unwrap(), "report"), "layers"), 20);
    assert_eq!(layers.length(), 2 * 20, "each layer, and the list of its buffers");
    let top = get(&layers.get(2 * 19), "layer");
    assert_eq!(get(&top, "z"), 4.0);
    assert!(get(&top, "text").unchecked_into::<Uint8Array>().to_vec().starts_with(b";LAYER_CHANGE\n"));
    assert!(get(&top, "moves").dyn_into::<Float32Array>().unwrap().length() > 60);
}

#[wasm_bindgen_test]
fn cuts_are_kept_until_something_that_they_depend_on_changes() {
    let mut lead = with_cube();
    assert!(cut(&mut lead, "{}") > 0);
    assert_eq!(cut(&mut lead, r#"{"sparse_infill_density": 50}"#), 0);
    assert!(cut(&mut lead, r#"{"layer_height": 0.1}"#) > 0);
}

#[wasm_bindgen_test]
fn bad_input_is_a_failure_with_a_code_and_no_trap() {
    assert_eq!(load(&mut Engine::new(), b"").unwrap_err().code, "import");
    assert_eq!(Upload::new(1e12).err().unwrap().code, "limit");
    assert_eq!(begin(&mut Engine::new(), "{}").unwrap_err().code, "usage");
    assert_eq!(begin(&mut with_cube(), r#"{"nope": 1}"#).unwrap_err().code, "settings");
    assert_eq!(with_cube().cut(vec![1, 2, 3]).unwrap_err().code, "usage");
    assert_eq!(with_cube().path_tasks(1).unwrap_err().code, "usage");
}

#[wasm_bindgen_test]
fn a_worker_makes_the_walls_of_what_it_has_cut_and_the_lead_knows_whose_they_are() {
    let (mut lead, mut worker) = (with_cube(), Engine::new());
    let tasks = begin(&mut lead, "{}").unwrap();
    let cuts = tasks.iter().map(|task| worker.cut(task.to_vec()).unwrap()).collect();
    let ahead = (0..).take_while(|_| worker.work_ahead()).count();
    assert!((12..20).contains(&ahead), "all but the lead's few of 20 layers, and not {ahead}");
    lead.stack(cuts).unwrap();
    let (bands, owners) = (lead.plan_bands(2).unwrap(), lead.band_cuts().unwrap());
    assert!(owners.len() == bands && owners.is_sorted() && owners[bands - 1] == tasks.len(), "{owners:?}");

    cut(&mut lead, r#"{"sparse_infill_density": 50}"#);
    lead.plan_bands(2).unwrap();
    assert_eq!(lead.band_cuts().unwrap().len(), 0, "nothing was cut");
}
