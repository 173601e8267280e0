use std::sync::Mutex;

use super::*;
use crate::source::Source;
use crate::source::chosen::Chosen;
use crate::source::fixtures::*;
use crate::source::frame::SampleType;

type Reads = Arc<Mutex<Vec<Vec<usize>>>>;

/// Every index of a box, in C order.
pub fn indices(origin: &[usize], shape: &[usize]) -> Vec<Vec<usize>> {
    origin
        .iter()
        .zip(shape)
        .fold(vec![Vec::new()], |indices, (&start, &len)| {
            let extend = |index: Vec<usize>| {
                (start..start + len).map(move |at| [&index[..], &[at]].concat())
            };
            indices.into_iter().flat_map(extend).collect()
        })
}

/// Each element holds its places on the axes T, Z, C, Y and X as decimal digits.
fn open(
    letters: &str,
    shape: &[usize],
    chunk: Option<Vec<usize>>,
    options: &str,
) -> (Chosen, Reads) {
    let weight = |letter| 10u32.pow("XYCZT".find(letter).unwrap() as u32);
    let (weights, reads) = (
        Vec::from_iter(letters.chars().map(weight)),
        Reads::default(),
    );
    let log = reads.clone();
    let blocks = move |origin: &[usize], shape: &[usize]| {
        log.lock().unwrap().push(origin.to_vec());
        let value = |index: Vec<usize>| {
            index
                .iter()
                .zip(&weights)
                .map(|(&at, weight)| at as u32 * weight)
                .sum()
        };
        let values: Vec<u32> = indices(origin, shape).into_iter().map(value).collect();
        Ok(Block::new(
            Arc::new(values),
            packed_strides(shape, 4, false)?,
        ))
    };
    let element = Element::new(Number::Plain(SampleType::U32), cfg!(target_endian = "big"));
    let array = Array::in_blocks("", shape.to_vec(), element, chunk, blocks).unwrap();
    let choice = choice(&format!("--axes {letters} {options}"));
    (
        Chosen::new("".as_ref(), array.cut(&choice, 3).unwrap(), &choice).unwrap(),
        reads,
    )
}

#[test]
fn any_order_and_chunking_gives_the_same_frames_and_reads_each_chunk_once() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..300 {
        let mut axes = [('T', 7), ('Z', 4), ('C', 2), ('Y', 3), ('X', 9)];
        rng.shuffle(&mut axes);
        let (letters, shape): (String, Vec<usize>) = axes.into_iter().unzip();
        let chunk =
            (rng.u8(..5) > 0).then(|| shape.iter().map(|&len| rng.usize(1..len + 2)).collect());
        let (options, count, first, step) = [
            ("--channel 1 --slice 2", 7, 2100.0, 10_000.0),
            ("--channel 0 --time 5", 4, 50_000.0, 1000.0),
            ("--channel 1 --project max", 7, 3100.0, 10_000.0),
            ("--channel 0 --project mean", 7, 1500.0, 10_000.0),
            ("--channel 0 --project max --time 3", 1, 33_000.0, 0.0),
        ][rng.usize(..5)];
        let (mut source, reads) = open(&letters, &shape, chunk, options);
        assert_eq!(source.info().frame_count, count);
        for number in 0..count {
            let start = first + step * number as f64;
            let expected = (0..27).map(|at| start + f64::from(at / 9 * 10 + at % 9));
            let frame = source.fetch(number).unwrap().unwrap().decode().unwrap();
            assert_eq!(
                frame.values(),
                Vec::from_iter(expected),
                "{letters} {options}"
            );
        }
        let mut reads = reads.lock().unwrap().clone();
        reads.sort();
        assert!(
            reads.windows(2).all(|pair| pair[0] != pair[1]),
            "{letters} {options}"
        );
    }
}

#[test]
fn the_memory_for_slabs_does_not_grow_with_the_length() {
    let held = |frames, chunk| {
        open("YXT", &[512, 512, frames], chunk, "")
            .0
            .info
            .reader_bytes
    };
    for chunk in [None, Some(vec![64, 64, 8])] {
        assert_eq!(held(1000, chunk.clone()), held(100_000, chunk));
    }
}
