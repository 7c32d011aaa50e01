//! The two-part mould.

use js_sys::{Array, Float32Array};
use serde_json::{Value as Json, json};
use wasm_bindgen::prelude::*;

use super::Engine;
use super::convert::{self, Result, bytes, from_js, object, to_js, usage};
use crate::mould::{self, Half};
use crate::multilink::Triangulation;
use crate::output::export;

#[wasm_bindgen]
impl Engine {
    #[wasm_bindgen(js_name = mouldHalves)]
    pub fn mould_halves(&self, placement: JsValue, options: JsValue) -> Result<JsValue> {
        let options = serde_json::from_value(from_js(options)?).map_err(usage)?;
        let mould = mould::halves(&self.object(placement)?.solid()?, &options)?;
        let fittings = json!({
            "gate": mould.gate,
            "vents": mould.vents,
            "keys": mould.keys,
            "bolts": mould.bolts,
            "boltThread": mould.bolt_thread,
            "portThread": mould.port_thread,
        });
        Ok(object(&[
            ("halves", &mould.halves.iter().map(half).collect::<Array>()),
            ("channels", &triangles(&mould.channels)),
            ("undercuts", &triangles(&mould.undercuts)),
            ("parting", &to_js(&json!(mould.parting))),
            ("fittings", &to_js(&fittings)),
            ("settings", &to_js(&Json::Object(mould.settings))),
            ("notices", &to_js(&mould.notices)),
        ]))
    }
}

fn triangles(surface: &Triangulation) -> JsValue {
    convert::triangles(surface.points(), surface.triangles())
}

fn half(half: &Half) -> JsValue {
    let line = &half.circuit.centre_line;
    object(&[
        ("name", &half.name.into()),
        ("role", &to_js(&json!(half.role))),
        ("stl", &bytes(&export::stl(&half.surface))),
        ("surface", &triangles(&half.surface)),
        ("cavity", &triangles(&half.cavity)),
        ("distances", &Float32Array::from(&half.distances[..])),
        ("ports", &to_js(&json!([line[0], line[line.len() - 1]]))),
        ("faceUp", &to_js(&json!(half.face_up))),
    ])
}
