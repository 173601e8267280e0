use hdf5_writer::{AttributeBuilder, DatasetBuilder, FilterDescription, Hdf5Builder, Hdf5Writer};

use crate::source::fixtures::*;

fn file(datasets: Vec<DatasetBuilder>) -> Vec<u8> {
    let plan = datasets
        .into_iter()
        .fold(Hdf5Builder::new(), Hdf5Builder::dataset);
    let writer = Hdf5Writer::new(std::io::Cursor::new(Vec::new()), Default::default());
    writer
        .finish(plan.into_plan().unwrap())
        .unwrap()
        .into_inner()
}

fn counting(name: &str) -> DatasetBuilder {
    DatasetBuilder::typed_data(name, [5, 3, 4], &Vec::from_iter(0..60i16)).unwrap()
}

fn deflated(name: &str) -> DatasetBuilder {
    let deflate = FilterDescription {
        id: 1,
        name: None,
        client_data: vec![4],
    };
    counting(name).chunked([2, 2, 3]).filter(deflate)
}

#[test]
fn the_only_array_of_pictures_is_read_and_several_are_a_question() {
    let angles = || DatasetBuilder::typed_data("angles", [2], &[0.0, 1.0]).unwrap();
    for array in [counting("data"), deflated("scan/data")] {
        let frames = frames_of(&file(vec![angles(), array]));
        assert_eq!(frames.concat(), Vec::from_iter((0..60).map(f64::from)));
    }
    let scratch = Scratch::new();
    let named = counting("scan/last").attribute(AttributeBuilder::fixed_string("axes", "y:x:time"));
    let path = scratch.file("two.h5", &file(vec![angles(), deflated("dark"), named]));
    assert_says(&path, "", "--dataset PATH (dark, scan/last)");
    assert_says(&path, "--dataset light", "--dataset light does not exist");
    assert_eq!(corners(&path, "--dataset /dark"), [0, 12, 24, 36, 48]);
    assert_eq!(corners(&path, "--dataset scan/last"), [0, 1, 2, 3]);
}

#[test]
fn cut_and_mutated_files_are_refused_and_never_panic() {
    for array in [counting("data"), deflated("scan/data")] {
        let whole = file(vec![array]);
        assert_refused(&whole[..whole.len() - 9], "cut short");
        survives_mutation(&whole, choice(""), 500);
    }
}
