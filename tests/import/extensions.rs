//! The extensions of 3MF.

use isoslice::import::ImportError;

use crate::common::cube;
use crate::fixtures::*;

fn requiring(prefixes: &str, namespace: &str) -> String {
    cube_xml().replace("<model ", &format!(r#"<model xmlns:q="{namespace}" requiredextensions="{prefixes}" "#))
}

#[test]
fn an_unknown_extension_is_refused_only_if_it_is_required() {
    let unknown = "http://example.invalid/q";
    assert_eq!(refusal(package(&requiring("p q", unknown), &[])), ImportError::UnknownExtension(unknown.into()));
    assert_eq!(refusal(requiring("z", unknown)), ImportError::UnknownExtension("z".into()));
    let materials = "http://schemas.microsoft.com/3dmanufacturing/material/2015/02";
    for xml in [requiring("p", unknown), requiring("", unknown), requiring("q p", materials)] {
        assert_measures(&open(xml), [20.0; 3], 8000.0);
    }
}

#[test]
fn a_mesh_that_stands_in_for_another_shape_is_warned_of() {
    for (attributes, is_stand_in) in [
        (r#"s:slicestackid="5""#, true),
        (r#"s:slicestackid="5" s:meshresolution="lowres""#, true),
        (r#"s:slicestackid="5" s:meshresolution="fullres""#, false),
        (r#"pa:modelresolution="lowres""#, true),
        (r#"pa:modelresolution="obfuscated""#, true),
        (r#"pa:modelresolution="fullres""#, false),
    ] {
        let model = open(cube_xml().replace(r#"type="model""#, attributes));
        assert_eq!(codes(&model) == ["coarse_mesh"], is_stand_in, "{attributes}");
    }
}

#[test]
fn an_alternative_in_full_resolution_is_printed_instead() {
    let alternatives = r#"</mesh><pa:alternatives><pa:alternative objectid="9" modelresolution="lowres"/>
        <pa:alternative objectid="2" path="/3D/full.model"/></pa:alternatives>"#;
    let xml = cube_xml().replace(r#"type="model""#, r#"pa:modelresolution="lowres""#).replace("</mesh>", alternatives);
    let full = model_xml("millimeter", &object(2, &mesh_xml(&cube(10.0))), "");
    let model = open(package(&xml, &[("3D/full.model", &full)]));
    assert_measures(&model, [10.0; 3], 1000.0);
    assert!(model.notices.is_empty());
    assert_eq!(codes(&open(package(&xml, &[]))), ["coarse_mesh"]);
}
