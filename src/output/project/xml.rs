//! The parts of a project that other programs read: the package's own, the model, and PrusaSlicer's list of volumes.

use std::fmt::Write;

use super::model::{Model, Resource};
use crate::output::zip::Zip;
use crate::scene::VolumeKind;

const DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";

const CONTENT_TYPES: &str = r#"<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">
<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
<Default Extension="model" ContentType="application/vnd.ms-package.3dmanufacturing-3dmodel+xml"/>
<Default Extension="config" ContentType="application/xml"/>
<Default Extension="json" ContentType="application/json"/>
</Types>
"#;

const RELATIONSHIPS: &str = r#"<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">
<Relationship Id="model" Target="/3D/3dmodel.model" Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/>
</Relationships>
"#;

/// Without a version of its own, PrusaSlicer applies an item's transform to the first volume alone.
const MODEL_START: &str = r#"<model unit="millimeter" xml:lang="en-US" xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02" xmlns:slic3rpe="http://schemas.slic3r.org/3mf/2017/06">
<metadata name="slic3rpe:Version3mf">1</metadata>
<metadata name="Application">isoslice</metadata>
"#;

/// The model is deflated in pieces of about this many bytes, and is never in memory whole.
const PIECE: usize = 1 << 16;

/// The most characters of a name that other slicers are given.
const MAX_NAME: usize = 200;

/// Adds the parts, and gives the checksum of the model's.
pub(super) fn write(model: &Model, title: &str, zip: &mut Zip) -> u32 {
    zip.add("[Content_Types].xml", [DECLARATION, CONTENT_TYPES].concat().as_bytes());
    zip.add("_rels/.rels", [DECLARATION, RELATIONSHIPS].concat().as_bytes());
    let checksum = zip.add_in_pieces("3D/3dmodel.model", &|take| model_part(model, title, take));
    zip.add("Metadata/Slic3r_PE_model.config", volume_list(model).as_bytes());
    checksum
}

/// A user's text as an attribute or as content. XML cannot hold most control codes, even escaped.
fn escaped(text: &str) -> String {
    let allowed = |c: char| if c.is_control() || matches!(c, '\u{FFFE}' | '\u{FFFF}') { ' ' } else { c };
    quick_xml::escape::escape(text.chars().take(MAX_NAME).map(allowed).collect::<String>()).into_owned()
}

fn model_part(model: &Model, title: &str, take: &mut dyn FnMut(&[u8])) {
    let mut text = format!("{DECLARATION}{MODEL_START}");
    let mut line = |content: std::fmt::Arguments| {
        // Writing to a string cannot fail.
        let _ = writeln!(text, "{content}");
        if text.len() > PIECE {
            take(text.as_bytes());
            text.clear();
        }
    };
    line(format_args!("<metadata name=\"Title\">{}</metadata>\n<resources>", escaped(title)));
    for (id, Resource { mesh, name, volumes }) in (1..).zip(&model.resources) {
        let kind = if volumes.is_empty() { "other" } else { "model" };
        line(format_args!("<object id=\"{id}\" type=\"{kind}\" name=\"{}\"><mesh><vertices>", escaped(name)));
        // Each number has the fewest digits that read back as the same one.
        for point in mesh.surface().points() {
            line(format_args!("<vertex x=\"{}\" y=\"{}\" z=\"{}\"/>", point.x, point.y, point.z));
        }
        line(format_args!("</vertices><triangles>"));
        for [a, b, c] in mesh.surface().triangles() {
            line(format_args!("<triangle v1=\"{a}\" v2=\"{b}\" v3=\"{c}\"/>"));
        }
        line(format_args!("</triangles></mesh></object>"));
    }
    line(format_args!("</resources>\n<build>"));
    for (id, transform) in &model.build {
        let numbers = transform.to_cols_array().map(|number| number.to_string()).join(" ");
        line(format_args!("<item objectid=\"{id}\" transform=\"{numbers}\"/>"));
    }
    line(format_args!("</build>\n</model>"));
    take(text.as_bytes());
}

fn volume_list(model: &Model) -> String {
    let metadata = |of: &str, key: &str, value: &str| {
        format!("<metadata type=\"{of}\" key=\"{key}\" value=\"{}\"/>\n", escaped(value))
    };
    let mut text = format!("{DECLARATION}<config>\n");
    for (id, resource) in (1..).zip(&model.resources).filter(|(_, resource)| !resource.volumes.is_empty()) {
        text += &format!("<object id=\"{id}\">\n{}", metadata("object", "name", &resource.name));
        for volume in &resource.volumes {
            let kind = match volume.kind {
                VolumeKind::Part => "ModelPart",
                VolumeKind::Negative => "NegativeVolume",
                VolumeKind::Modifier => "ParameterModifier",
                VolumeKind::Blocker => "SupportBlocker",
                VolumeKind::Enforcer => "SupportEnforcer",
            };
            let (first, last) = (volume.triangles.start, volume.triangles.end - 1);
            let (name, kind) = (metadata("volume", "name", &volume.name), metadata("volume", "volume_type", kind));
            text += &format!("<volume firstid=\"{first}\" lastid=\"{last}\">\n{name}{kind}</volume>\n");
        }
        text += "</object>\n";
    }
    text + "</config>\n"
}
