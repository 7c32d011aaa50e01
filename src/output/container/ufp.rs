//! Ultimaker's format package. The printer takes the print's facts from the G-code's Griffin header.

use super::job::Job;
use super::opc;
use crate::output::zip::Zip;

const GCODE: &str = "3D/model.gcode";
const PICTURE: &str = "Metadata/thumbnail.png";
const PICTURE_SIDE: usize = 300;

pub fn write(job: &Job) -> Vec<u8> {
    // Ultimaker's reader, libCharon, finds a part only under a name that starts with a slash.
    let mut zip = Zip::rooted();
    opc::add_types(&mut zip, &[("gcode", "text/x-gcode"), ("png", "image/png")]);
    let kind = "http://schemas.ultimaker.org/package/2018/relationships/gcode";
    opc::add_relationships(&mut zip, "_rels/.rels", &[(GCODE, kind)]);
    opc::add_relationships(&mut zip, "3D/_rels/model.gcode.rels", &[(PICTURE, opc::THUMBNAIL)]);
    zip.add(GCODE, job.gcode);
    zip.add(PICTURE, &job.painting().png(PICTURE_SIDE));
    zip.finish()
}
