//! The parts that make a zip a package of the Open Packaging Conventions.

use crate::output::zip::Zip;

const SCHEMAS: &str = "http://schemas.openxmlformats.org/package/2006";

/// The type of the relationship that leads to a picture.
pub const THUMBNAIL: &str = "http://schemas.openxmlformats.org/package/2006/relationships/metadata/thumbnail";

/// Adds an XML part that has this root element.
pub fn add_xml(zip: &mut Zip, path: &str, root: &str) {
    zip.add(path, format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{root}\n").as_bytes());
}

/// Adds the list of each ending's media type.
pub fn add_types(zip: &mut Zip, types: &[(&str, &str)]) {
    let mut root = format!("<Types xmlns=\"{SCHEMAS}/content-types\">\n");
    for (ending, kind) in [("rels", "application/vnd.openxmlformats-package.relationships+xml")].iter().chain(types) {
        root += &format!(" <Default Extension=\"{ending}\" ContentType=\"{kind}\"/>\n");
    }
    add_xml(zip, "[Content_Types].xml", &(root + "</Types>"));
}

/// Adds a list of relationships, each a part and a type.
pub fn add_relationships(zip: &mut Zip, path: &str, targets: &[(&str, &str)]) {
    let mut root = format!("<Relationships xmlns=\"{SCHEMAS}/relationships\">\n");
    for (number, (target, kind)) in (1..).zip(targets) {
        root += &format!(" <Relationship Target=\"/{target}\" Id=\"rel-{number}\" Type=\"{kind}\"/>\n");
    }
    add_xml(zip, path, &(root + "</Relationships>"));
}
