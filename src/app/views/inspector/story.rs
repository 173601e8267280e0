//! A bar's life in plain words.

use std::cmp::Reverse;

use crate::analysis::{Analysis, BarId, Dim, Event, Partner, Recording};

/// So that a giant with thousands of neighbours stays readable.
const MAX_EPISODES: usize = 12;

/// Words, then perhaps another bar, then a moment: "Splits off" #12 "at frame 40".
#[derive(Clone, Debug, PartialEq)]
pub struct Sentence {
    pub opening: &'static str,
    pub other: Option<BarId>,
    pub closing: &'static str,
    pub moment: String,
    pub level: usize,
}

pub struct Story {
    pub birth: Sentence,
    /// Its hand-overs, and what the longest-lived others do to it meanwhile, in order of time.
    pub episodes: Vec<Sentence>,
    pub untold_episodes: usize,
    pub death: Sentence,
    pub handovers: Vec<usize>,
}

/// Such as "at frame 40" or "between frames 40 and 41".
pub fn when(recording: &Recording, level: usize) -> String {
    match recording.stamps_at(level).map(|stamp| stamp.number) {
        [earlier, later] if earlier == later => format!("at frame {earlier}"),
        [earlier, later] => format!("between frames {earlier} and {later}"),
    }
}

/// A bar's last level belongs to it, so what ends it happens after that frame.
fn when_ending(recording: &Recording, level: usize) -> String {
    when(recording, level).replace("at frame", "after frame")
}

impl Story {
    pub fn of(analysis: &Analysis, id: BarId) -> Self {
        let (bar, recording) = (analysis.bar(id), &analysis.recording);
        let [parent, heir] = analysis.partners(id).map(|partner| match partner {
            Some(Partner::Bar(other)) => Some(other),
            _ => None,
        });
        let sentence =
            |(opening, closing), other, level, moment: fn(&Recording, usize) -> String| Sentence {
                opening,
                other,
                closing,
                moment: moment(recording, level),
                level,
            };
        let birth = match (bar.birth_event(), parent) {
            (Event::Appears, _) => "Appears",
            (Event::Splits, _) if analysis.lineage.is_some() => "Is born of",
            (Event::Splits, _) => "Splits off",
            (Event::Encloses, Some(_)) => "Is divided off from",
            (Event::Encloses, None) if recording.info.depth.is_some() => "A shell closes around it",
            (Event::Encloses, None) => "A loop closes around it",
            (Event::Punctures, _) => "Opens inside an object",
            _ => "Is there from the start,",
        };
        let (death, moment): (_, fn(&Recording, usize) -> String) = match (bar.death_event(), heir)
        {
            (Event::Vanishes, _) => ("Vanishes", when_ending),
            (Event::Merges, _) => ("Merges into", when_ending),
            (Event::Breaks, Some(_)) => ("Joins", when_ending),
            (Event::Breaks, None) => ("Breaks open to the outside", when_ending),
            (Event::Fills, _) => ("Fills in", when_ending),
            _ => ("Lasts to the end,", when),
        };

        let handovers: Vec<usize> = analysis
            .carriers(id)
            .filter(|it| it.handover)
            .map(|it| it.level)
            .collect();
        let mut episodes: Vec<_> = handovers.iter().map(|&level| (level, None)).collect();
        for other in analysis.layer(bar.dim).ids() {
            for (end, partner) in analysis.partners(other).into_iter().enumerate() {
                if partner == Some(Partner::Bar(id)) {
                    let other = analysis.bar(other);
                    episodes.push((
                        [other.birth_level, other.death_level][end],
                        Some((end, other.id)),
                    ));
                }
            }
        }
        let untold_episodes = episodes.len().saturating_sub(MAX_EPISODES);
        episodes.sort_by_cached_key(|(_, episode)| {
            episode.map(|(_, other)| Reverse(analysis.bar(other).frames()))
        });
        episodes.truncate(MAX_EPISODES);
        episodes.sort_unstable();
        let told = episodes.iter().map(|&(level, episode)| {
            let verbs = match bar.dim {
                Dim::Components => ["splits off it", "merges into it"],
                Dim::Holes => ["is divided off it", "joins it"],
            };
            match episode {
                Some((0, other)) if analysis.lineage.is_some() => {
                    sentence(("Divides, giving", ""), Some(other), level, when)
                }
                Some((0, other)) => sentence(("", verbs[0]), Some(other), level, when),
                Some((_, other)) => sentence(("", verbs[1]), Some(other), level, when_ending),
                None => sentence(
                    ("Jumps to one that it does not touch (a hand-over)", ""),
                    None,
                    level,
                    when,
                ),
            }
        });
        Self {
            birth: sentence((birth, ""), parent, bar.birth_level, when),
            episodes: told.collect(),
            untold_episodes,
            death: sentence((death, ""), heir, bar.death_level, moment),

            handovers,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::Topology;
    use crate::analysis::testing::analyse_masks;
    use crate::mask::testing::drawn;

    fn words(sentence: &Sentence) -> String {
        let other = sentence.other.map(|id| id.to_string()).unwrap_or_default();
        let parts = [sentence.opening, &other, sentence.closing, &sentence.moment];
        parts
            .into_iter()
            .filter(|part| !part.is_empty())
            .collect::<Vec<_>>()
            .join(" ")
    }

    #[test]
    fn both_sides_of_a_split_and_a_merge_are_told() {
        let masks = ["#####", "###.#", "###.#", "#####", "....."].map(|row| drawn(&[row]));
        let analysis = analyse_masks(&masks, Topology::default());
        let told = |id| {
            let story = Story::of(&analysis, BarId(id));
            let sentences = [&story.birth]
                .into_iter()
                .chain(&story.episodes)
                .chain([&story.death]);
            sentences.map(words).collect::<Vec<_>>()
        };
        assert_eq!(
            told(2),
            ["Splits off #1 at frame 1", "Merges into #1 after frame 2"]
        );
        assert_eq!(
            told(1),
            [
                "Is there from the start, at frame 0",
                "#2 splits off it at frame 1",
                "#2 merges into it after frame 2",
                "Vanishes between frames 3 and 4"
            ]
        );
    }
}
