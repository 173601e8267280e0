//! Tests of the built program. They are one target, so that they are linked once.

mod barcode;
mod batch;
mod compare;
mod conformance;
mod events;
mod figure_files;
mod figures;
mod formigram;
mod handwork;
mod labels;
mod lineage;
mod measures;
mod objects;
mod overlay;
mod repair;
mod safety;
mod saved;
mod spaces;
mod study;
mod support;
mod synth;
mod tune;
mod units;
mod usage;
mod workspace;
