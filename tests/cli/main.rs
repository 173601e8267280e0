//! Tests of the built program. They are one target, so that they are linked once.

mod barcode;
mod batch;
mod conformance;
mod formigram;
mod labels;
mod safety;
mod support;
mod synth;
mod usage;
mod workspace;
