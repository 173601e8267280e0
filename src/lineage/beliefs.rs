//! How probable each hypothesis is, given that no object can take part in two.
//!
//! This is belief propagation. Each earlier object picks one of its hypotheses or none, and
//! objects tell each other how much the rest want them.

const MOST_SWEEPS: usize = 24;
/// Sweeps end once no probability changes by more.
const SETTLED: f64 = 1e-4;

#[derive(Clone, Copy)]
pub struct Claim {
    /// Its odds against all its objects being left unlinked.
    pub odds: f64,
    /// Numbered over both frames. The first is the earlier object whose claim it is, and a claim
    /// of only two repeats the second.
    pub objects: [usize; 3],
}

/// The claims of one object follow each other.
pub fn probabilities(claims: &[Claim], object_count: usize) -> Vec<f64> {
    // Each owner has a wish for each object that it claims. Wish 0 stands for no object.
    let (mut wished, mut wishes_of, mut owners) = (vec![object_count], Vec::new(), Vec::new());
    for own in claims.chunk_by(|a, b| a.objects[0] == b.objects[0]) {
        let (first_claim, first_wish) = (wishes_of.len(), wished.len());
        for &Claim { objects, .. } in own {
            let mut wishes = objects.map(|object| {
                let known = wished[first_wish..].iter().position(|&it| it == object);
                known.map(|it| first_wish + it).unwrap_or_else(|| {
                    wished.push(object);
                    wished.len() - 1
                })
            });
            wishes[2] *= usize::from(wishes[2] != wishes[1]);
            wishes_of.push(wishes);
        }
        owners.push((first_claim..wishes_of.len(), first_wish..wished.len()));
    }

    let (mut strengths, mut freedoms) = (vec![0.0; wished.len()], vec![1.0; wished.len()]);
    let (mut held, mut shares) = (vec![0.0; wished.len()], vec![0.0; claims.len()]);
    let mut demands = vec![0.0f64; object_count];
    for _ in 0..MOST_SWEEPS {
        let before = shares.clone();
        for (own, wishes) in &owners {
            for wish in wishes.clone() {
                freedoms[wish] = 1.0 / (1.0 + (demands[wished[wish]] - strengths[wish]).max(0.0));
                held[wish] = 0.0;
            }
            let mut total = 1.0;
            for claim in own.clone() {
                let weight = claims[claim].odds
                    * wishes_of[claim]
                        .map(|it| freedoms[it])
                        .iter()
                        .product::<f64>();
                wishes_of[claim]
                    .iter()
                    .for_each(|&wish| held[wish] += weight);
                (shares[claim], total) = (weight, total + weight);
            }
            shares[own.clone()]
                .iter_mut()
                .for_each(|share| *share /= total);
            for wish in wishes.clone() {
                let strength = held[wish] / freedoms[wish] / (total - held[wish]).max(1.0);
                demands[wished[wish]] += strength - strengths[wish];
                strengths[wish] = strength;
            }
        }
        if (shares.iter().zip(before)).all(|(now, before)| (now - before).abs() < SETTLED) {
            break;
        }
    }
    shares
}
