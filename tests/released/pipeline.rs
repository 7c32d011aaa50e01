//! Slicing in one call, and stage by stage.

use std::sync::atomic::{AtomicUsize, Ordering};

use glam::{DMat3, DVec2};
use isoslice::notice::{Fix, Notice};
use isoslice::output::{Frame, LayerCode, Totals};
use isoslice::pipeline::{
    self, BandSummary, Cut, CutTask, Error, Explanation, Item, Job, Options, PathCache, PathTask, Stack, Timings,
};

use crate::settings::written_out;
use crate::{assert_near, bracket};

const BRACKET_FILAMENT_MM: f64 = 382.0;

#[test]
fn one_call_slices_a_plate() {
    let placed = Item { model: bracket(), transform: DMat3::IDENTITY, position: Some(DVec2::new(60.0, 70.0)) };
    let done = AtomicUsize::new(0);
    let progress = |layers: usize, _all: usize| done.store(layers, Ordering::Relaxed);
    let options = Options { threads: 2, date: Some(1_000_000_000), progress: Some(&progress) };
    let print = pipeline::slice(&[placed], &written_out(), options).unwrap();

    assert_eq!((print.report.layers, done.into_inner()), (32, 32));
    assert_near(print.report.filament_mm, BRACKET_FILAMENT_MM);
    let Timings { cut, paths, finish } = print.timings;
    assert!(!(cut + paths + finish).is_zero());
    let (gcode, mut bytes) = (print.gcode(), Vec::new());
    print.write_to(&mut bytes).unwrap();
    assert_eq!(gcode.as_bytes(), bytes);
    assert!(["M109 S215", "M190 S55", "2001-09-09"].iter().all(|piece| gcode.contains(piece)));
}

/// As a task or a result is handed to another process.
fn sent<T: serde::Serialize + serde::de::DeserializeOwned>(value: &T) -> T {
    postcard::from_bytes(&postcard::to_stdvec(value).unwrap()).unwrap()
}

#[test]
fn the_stages_give_what_one_call_does() {
    let (items, settings) = ([Item::from(bracket()), Item::from(bracket())], written_out());
    let job = Job::new(&items, settings.clone(), None).unwrap();
    assert_eq!(job.settings(), &settings);

    let tasks: Vec<CutTask> = job.cut_tasks(2);
    let cuts: Vec<Cut> = tasks.iter().map(|task| sent(&sent(task).run(&settings.paths).unwrap())).collect();
    let stack = Stack::new(&job, &cuts).unwrap();
    assert_eq!(stack.layers().len(), 32);

    let (mut cache, mut texts) = (PathCache::default(), Vec::new());
    cache.keep_paths(1);
    let run = |task: PathTask| {
        let keep = |_: &_, _: f64, code: &mut LayerCode| texts.push(std::mem::take(&mut code.text));
        sent(&sent(&task).run(&settings, &mut cache, false, keep).unwrap())
    };
    let bands: Vec<BandSummary> = job.path_tasks(&stack, 2).map(run).collect();
    assert!(bands.iter().try_fold(0, |moves, band| band.count_moves(moves)).unwrap() < pipeline::MAX_MOVES);

    let (Frame { header, before_layer, footer, totals, notices: _ }, report) = job.finish(&stack, &bands).unwrap();
    let layers = before_layer.into_iter().zip(texts).flat_map(<[_; 2]>::from);
    let bytes: Vec<u8> = [header].into_iter().chain(layers).chain([footer]).flatten().collect();
    let print = pipeline::slice(&items, &settings, Options::default()).unwrap();
    assert!(bytes == print.gcode().as_bytes());
    assert_eq!(report, print.report);
    let (time_s, filament_mm, filament_g) = (report.time_s, report.filament_mm, report.filament_g);
    let (filament_cost, time_by_role) = (report.filament_cost, report.time_by_role);
    assert_eq!(totals, Totals { time_s, filament_mm, filament_g, filament_cost, time_by_role });

    let Explanation { section, skeleton, traces: _, solid, sparse } = job.explain(&stack, 5).unwrap();
    assert_near(section.area(), 2.0 * 24.0 * 12.0);
    assert!(!skeleton.is_empty() && !sparse.is_empty() && solid.area() < sparse.area());
}

#[test]
fn items_are_placed_turned_and_shrunk() {
    let paths = written_out().paths;
    let item = Item::from(bracket());
    assert_eq!(pipeline::positions(std::slice::from_ref(&item), &paths).unwrap(), [DVec2::splat(110.0)]);
    assert_near(item.oriented(&paths).unwrap().determinant(), 1.0);
    assert_eq!(item.shrinking_scale(&paths).unwrap(), None);
    let giant = Item { transform: DMat3::IDENTITY * 20.0, ..item };
    assert_near(giant.solid().unwrap().bounds().size().x, 480.0);
    assert_near(giant.shrinking_scale(&paths).unwrap().unwrap(), 0.95 * 220.0 / 480.0);

    let error = pipeline::slice(&[giant], &written_out(), Options::default()).unwrap_err();
    assert!(matches!(error, Error::DoesNotFit { message: _, scale: Some(_) }) && error.code() == "fit");
    match error.fix().unwrap() {
        Fix::Scale(factor) => assert!(factor < 0.5),
        Fix::Setting { key, value } => panic!("{key} = {value} is offered in place of a scale"),
    }
}

#[test]
fn a_notice_is_built_either_way() {
    let fix = Some(Fix::Setting { key: "brim_width".to_owned(), value: "5".to_owned() });
    let literal = Notice { code: "own".to_owned(), message: "Mind.".to_owned(), layer: Some(3), fix };
    assert_eq!(Notice::new("own", "Mind.").at_layer(3).with_setting("brim_width", "5"), literal);
}
