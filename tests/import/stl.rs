//! STL as it is really written, and files that are not models.

use isoslice::import::{ImportError, Intake, Model, load};
use isoslice::notice::Fix;
use serde_json::json;

use crate::common::{cube, cuboid, mapped, slice_file, sphere, stl};
use crate::fixtures::*;

#[track_caller]
fn assert_clean_cube(file: impl AsRef<[u8]>) {
    let model = open(file);
    assert_measures(&model, [20.0; 3], 8000.0);
    assert_eq!((model.info().triangles, codes(&model)), (12, vec![]));
}

fn with_count(mut file: Vec<u8>, count: u32) -> Vec<u8> {
    file[80..84].copy_from_slice(&count.to_le_bytes());
    file
}

#[test]
fn a_binary_header_may_say_anything() {
    for header in ["solid cube\n facet normal 0 0 1\n outer loop\n vertex 0 0 0\n", "{", "<?xml", "v 1 2 3\n"] {
        for trailer in ["", "\n"] {
            let mut file = stl(&cube(20.0));
            file[..80].copy_from_slice(format!("{header:80}").as_bytes());
            assert_clean_cube([&file, trailer.as_bytes()].concat());
        }
    }
}

#[test]
fn trailing_bytes_are_not_facets() {
    let mut random = Random(1);
    let noise: Vec<u8> = (0..500).map(|_| random.below(256) as u8).collect();
    for trailer in [&[0; 1000][..], &[0xFF; 100], &[0x1A; 84], &b"0123456789".repeat(10), b"endsolid cube\n", &noise] {
        assert_clean_cube([&stl(&cube(20.0)), trailer].concat());
    }
    assert_clean_cube(&stl(&cube(20.0))[..682]);
}

#[test]
fn colours_and_nonsense_normals_are_ignored() {
    let mut file = stl(&cube(20.0));
    file[..10].copy_from_slice(b"COLOR=\xFF\x80\x00\xFF");
    for record in file[84..].chunks_mut(50) {
        record[..12].fill(0xFF);
        record[48..].copy_from_slice(&[0x1F, 0xFC]);
    }
    assert_clean_cube(file);
    assert_clean_cube(ascii_stl(&cube(20.0)).replace("normal 0 0 0", "normal -1.#IND inf unknown"));
}

#[test]
fn a_wrong_count_loads_with_a_notice() {
    for count in [0, 1, 11, 13, 36, 684, 12 << 24, u32::MAX] {
        let model = open(with_count(stl(&cube(20.0)), count));
        assert_measures(&model, [20.0; 3], 8000.0);
        assert_eq!(codes(&model), ["wrong_count"], "{count}");
    }
}

#[test]
fn a_truncated_file_is_never_repaired() {
    let binary = stl(&sphere(10.0, 8));
    for length in 134..binary.len() - 2 {
        assert!(matches!(refusal(&binary[..length]), ImportError::Truncated(_)), "{length}");
    }
    let ascii = ascii_stl(&cube(20.0));
    for length in 5..ascii.rfind("endloop").unwrap() {
        assert!(matches!(refusal(&ascii[..length]), ImportError::Truncated(_)), "{length}");
    }
    assert_clean_cube(ascii.replace("endsolid part\n", ""));
}

#[test]
fn a_download_that_stopped_and_left_zeros_is_truncated() {
    let mut file = stl(&sphere(10.0, 16));
    file[5000..].fill(0);
    assert!(matches!(refusal(file), ImportError::Truncated(_)));
}

#[test]
fn several_solids_make_one_model() {
    let (first, second) = (cube(10.0), cuboid([20.0, 0.0, 0.0], [30.0, 10.0, 10.0]));
    assert_measures(&open(ascii_stl(&first) + &ascii_stl(&second)), [30.0, 10.0, 10.0], 2000.0);
    assert_measures(&open([stl(&first), stl(&second)].concat()), [30.0, 10.0, 10.0], 2000.0);
}

#[test]
fn a_name_may_be_in_any_encoding_or_hold_keywords() {
    let text = ascii_stl(&cube(20.0));
    let body = text.strip_prefix("solid part").unwrap().as_bytes();
    for name in [&b"\xC1\xE3\xBC\xFE"[..], b"", b"vertex 1 facet", b"part #2 vertex", b"C:\\parts\\", &[0; 74]] {
        assert_clean_cube([b"solid ", name, body].concat());
    }
}

#[test]
fn ascii_may_be_laid_out_in_any_way() {
    let text = ascii_stl(&cube(20.0));
    assert_clean_cube(text.replace('\n', " "));
    assert_clean_cube(text.replace("endloop", "end loop").replace("endfacet", "end facet 7"));
    assert_clean_cube(text.replace("e1 ", "D+001, "));
    assert_clean_cube(text.replace("solid part\n", ""));
    let open_box = ascii_stl(&cube(20.0)[1..]).replace("solid part", "solidpart");
    assert_eq!(codes(&open(open_box)), ["closed_holes"]);
    assert_clean_cube(format!("# vertex list follows\n{text}"));
}

#[test]
fn a_bad_number_is_named_with_its_line() {
    let text = ascii_stl(&cube(20.0)).replacen("0.000000e0", "1.2.3", 1);
    assert_eq!(refusal(text).to_string(), "line 4: expected a number, but found \"1.2.3\"");
}

#[test]
fn a_facet_that_is_not_a_number_is_dropped_and_its_hole_closed() {
    let model = open(ascii_stl(&cube(20.0)).replacen("0.000000e0", "-nan", 1));
    assert_measures(&model, [20.0; 3], 8000.0);
    assert_eq!(codes(&model), ["unreadable_faces", "closed_holes"]);
}

#[test]
fn other_files_are_refused_by_kind() {
    let mut random = Random(2);
    for length in [10, 84, 134, 5000, 50_084] {
        assert_eq!(refusal(Vec::from_iter((0..length).map(|_| random.below(256) as u8))), ImportError::NotAModel);
    }
    assert_eq!(refusal(""), ImportError::Empty);
    assert_eq!(refusal("\u{FEFF} \r\n"), ImportError::Empty);
    assert_eq!(refusal("Dear reader,\nthis solid vertex is prose.\n".repeat(9)), ImportError::NotAModel);
    assert_eq!(refusal([0; 4000]), ImportError::NotAModel);
    assert_eq!(refusal(stl(&[])), ImportError::NoTriangles);
    assert_eq!(refusal("solid nothing\nendsolid nothing\n"), ImportError::NoTriangles);
    assert_eq!(refusal("<!DOCTYPE html><html><p>Not found"), ImportError::OtherFormat("a web page"));
    assert_eq!(refusal("ISO-10303-21;\nHEADER;"), ImportError::OtherFormat("a STEP file"));
    assert_eq!(refusal(b"\x89PNG\r\n\x1A\n"), ImportError::OtherFormat("a PNG picture"));
}

#[test]
fn a_tiny_model_is_offered_a_scale_and_never_given_one() {
    for (side, scales) in [(1.0, &[25.4][..]), (0.02, &[1000.0]), (0.3, &[1000.0, 25.4]), (6.0, &[])] {
        let model = repaired(&cube(side));
        let fixes: Vec<_> = model.notices.iter().filter_map(|notice| notice.fix.clone()).collect();
        assert_eq!(fixes, Vec::from_iter(scales.iter().copied().map(Fix::Scale)));
        assert_near(model.info().size[0], side);
    }
    assert!(slice_file(&stl(&cube(0.02)), json!({})).is_err(), "an empty print is never handed out");
}

#[test]
fn a_file_in_pieces_opens_as_it_does_whole() {
    let ball = stl(&sphere(10.0, 24));
    let mut stopped = ball.clone();
    stopped[ball.len() - 600..].fill(0);
    let files =
        [ball.clone(), stopped, with_count(ball.clone(), 7), ascii_stl(&cube(20.0)).into(), vec![0; 84], vec![]];
    for (file, piece) in files.iter().flat_map(|file| [1, 49, 84, 1000, 1 << 20].map(|piece| (file, piece))) {
        let mut intake = Intake::new(file.len());
        file.chunks(piece).for_each(|piece| intake.push(piece));
        let measured = |models: Vec<Model>| (models[0].info(), models[0].solid.meshes()[0].surface().clone());
        assert_eq!(intake.finish("model", &|_| None, false).map(measured), load(file, "model").map(measured));
    }
    let mut cut_short = Intake::new(ball.len());
    cut_short.push(&ball[..ball.len() - 50]);
    assert!(matches!(cut_short.finish("model", &|_| None, false), Err(ImportError::Truncated(_))));
}

#[test]
fn a_large_file_is_repaired_in_parts_as_it_is_whole() {
    let moved = |radius: f64, x: f64| mapped(&sphere(radius, 132), |[px, y, z]| [px + x, y, z]);
    let turned = |triangles: Vec<[[f64; 3]; 3]>| triangles.into_iter().map(|[a, b, c]| [a, c, b]).collect::<Vec<_>>();
    // A ball with a cavity, and another that is inside out. Then the same with a hole, and with a face twice.
    let sound = [moved(10.0, 0.0), turned(moved(5.0, 0.0)), turned(moved(8.0, 30.0))].concat();
    let (holed, doubled) = ([&sound[..9000], &sound[9003..]].concat(), [&sound[..], &sound[500..501]].concat());
    for file in [sound, holed, doubled].map(|triangles| stl(&triangles)) {
        let measured = |intake: Intake| {
            let models = intake.finish("model", &|_| None, false).unwrap();
            (models[0].info(), models[0].solid.meshes()[0].surface().clone())
        };
        let mut whole = Intake::new(file.len());
        whole.push(&file);
        let (info, surface) = measured(Intake::read(&file[..], file.len()).unwrap());
        assert!(file.len() > 2 << 20 && (info.volume - 5810.0).abs() < 15.0, "{info:?}");
        assert!((info, surface) == measured(whole));
        let shorter = Intake::read(&file[..file.len() / 2], file.len());
        assert_eq!(shorter.err().unwrap().kind(), std::io::ErrorKind::UnexpectedEof);
    }
}
