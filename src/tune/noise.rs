//! Telling a barcode of noise from one of objects.

use crate::analysis::Analysis;

/// Fewer bars than this are easily looked through.
const MANY_BARS: usize = 500;
/// A bar is a speck if its carrier never has more pixels than this,
const SPECK_AREA: u32 = 8;
/// and it covers no more than this many levels: two frames and the gaps around them.
const SPECK_LEVELS: usize = 5;
const EXAMINED: usize = 2000;

/// Whether there are many bars, and most are tiny and brief.
pub fn looks_like_noise(analysis: &Analysis) -> bool {
    let count = analysis.bar_count();
    if count < MANY_BARS {
        return false;
    }
    let ids = super::sample::spread(EXAMINED, count).map(crate::analysis::BarId::from_index);
    let specks = ids.map(|id| analysis.bar(id));
    let specks =
        specks.filter(|bar| bar.max_area <= SPECK_AREA && bar.levels().count() <= SPECK_LEVELS);
    2 * specks.count() > EXAMINED.min(count)
}
