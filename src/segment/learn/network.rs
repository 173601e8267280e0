//! A small neural network, which takes a block of pixels at a time.
//!
//! It is trained on one thread from a fixed seed, and Rust neither fuses nor reorders float
//! arithmetic, so it is the same on any number of threads and with any vector instructions.

use crate::segment::kernel::Kernel;

/// How many pixels go through together.
pub const BLOCK: usize = 64;
/// One value for each of them.
pub type Lanes = [f32; BLOCK];

/// Layers of 16 and 8 were clearly worse on electron micrographs.
const HIDDEN: [usize; 2] = [32, 16];
/// Adam's step at the start, its two rates of forgetting, and the pull of weights towards 0.
const STEP: f32 = 4e-3;
const MEMORY: [f32; 2] = [0.9, 0.999];
const DECAY: f32 = 4e-4;

#[derive(Clone, Debug, PartialEq)]
pub struct Network {
    inputs: usize,
    /// Layer after layer: for each output its weights, and then its bias.
    pub weights: Vec<f32>,
}

/// The outputs of each hidden layer.
pub struct Activations([Vec<Lanes>; 2]);

impl Default for Activations {
    fn default() -> Self {
        Self(HIDDEN.map(|count| vec![[0.0; BLOCK]; count]))
    }
}

/// Each layer's inputs and outputs.
fn sizes(inputs: usize) -> [[usize; 2]; 3] {
    [[inputs, HIDDEN[0]], HIDDEN, [HIDDEN[1], 1]]
}

impl Network {
    /// `None` unless there are as many weights as so many inputs need.
    pub fn with_weights(inputs: usize, weights: Vec<f32>) -> Option<Self> {
        let count: usize = sizes(inputs).iter().map(|[from, to]| (from + 1) * to).sum();
        (weights.len() == count).then_some(Self { inputs, weights })
    }

    /// `next_block` fills in the inputs of some pixels, and gives 1 for each that is an object's.
    pub fn train(
        inputs: usize,
        steps: usize,
        mut next_block: impl FnMut(&mut [Lanes]) -> Lanes,
    ) -> Self {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut weights = Vec::new();
        for [from, to] in sizes(inputs) {
            let reach = (6.0 / (from + to) as f32).sqrt();
            weights.extend((0..(from + 1) * to).map(|_| reach * (2.0 * rng.f32() - 1.0)));
        }
        let mut network = Self { inputs, weights };
        let [mut slopes, mut means, mut squares] =
            [(); 3].map(|()| vec![0.0; network.weights.len()]);
        let (mut block, mut activations) = (vec![[0.0; BLOCK]; inputs], Activations::default());
        let mut remembered = [1.0; 2];
        for step in 0..steps {
            let wanted = next_block(&mut block);
            let chances = network.chances(&block, &mut activations);
            let errors = std::array::from_fn(|lane| (chances[lane] - wanted[lane]) / BLOCK as f32);
            network.slopes(&block, &activations, errors, &mut slopes);
            remembered = [0, 1].map(|i| remembered[i] * MEMORY[i]);
            // Steps that shrink to nothing leave the last blocks no more say than the others.
            let size = STEP * (1.0 - step as f32 / steps as f32) * (1.0 - remembered[1]).sqrt()
                / (1.0 - remembered[0]);
            let moments = means.iter_mut().zip(&mut squares);
            for ((weight, slope), (mean, square)) in
                network.weights.iter_mut().zip(&slopes).zip(moments)
            {
                let slope = slope + DECAY * *weight;
                // The tiny term keeps all of them clear of subnormal numbers, which are slow.
                *mean = MEMORY[0] * *mean + (1.0 - MEMORY[0]) * slope + 1e-15;
                *square = MEMORY[1] * *square + (1.0 - MEMORY[1]) * slope * slope + 1e-20;
                *weight -= size * *mean / (square.sqrt() + 1e-8);
            }
        }
        network
    }

    pub fn chances(&self, inputs: &[Lanes], Activations(layers): &mut Activations) -> Lanes {
        let ([first, second], weights) = (layers, self.layers());
        Kernel::fastest().vectorise(
            #[inline(always)]
            || {
                hidden_layer(weights[0], inputs, first);
                hidden_layer(weights[1], first, second);
                let mut sums = [weights[2][second.len()]; BLOCK];
                for (input, &weight) in second.iter().zip(weights[2]) {
                    add_scaled(&mut sums, weight, input);
                }
                for sum in &mut sums {
                    *sum = logistic(*sum);
                }
                sums
            },
        )
    }

    fn layers(&self) -> [&[f32]; 3] {
        let mut rest = &self.weights[..];
        sizes(self.inputs).map(|[from, to]| {
            rest.split_off(..(from + 1) * to)
                .expect("the count is checked")
        })
    }

    /// Of the loss by each weight, given its slopes by the last output.
    fn slopes(
        &self,
        inputs: &[Lanes],
        Activations(layers): &Activations,
        errors: Lanes,
        mut slopes: &mut [f32],
    ) {
        let mut errors = vec![errors];
        for (index, weights) in self.layers().into_iter().enumerate().rev() {
            let inputs = index
                .checked_sub(1)
                .map_or(inputs, |before| &layers[before]);
            let own = slopes
                .split_off_mut(slopes.len() - weights.len()..)
                .expect("there is one for each weight");
            let mut earlier = vec![[0.0; BLOCK]; if index > 0 { inputs.len() } else { 0 }];
            Kernel::fastest().vectorise(
                #[inline(always)]
                || {
                    let outputs = weights
                        .chunks(inputs.len() + 1)
                        .zip(own.chunks_mut(inputs.len() + 1));
                    for (error, (weights, slopes)) in errors.iter().zip(outputs) {
                        for (slope, input) in
                            slopes.iter_mut().zip(inputs.iter().chain([&[1.0; BLOCK]]))
                        {
                            *slope = dot(error, input);
                        }
                        for ((earlier, input), weight) in
                            earlier.iter_mut().zip(inputs).zip(weights)
                        {
                            for lane in 0..BLOCK {
                                earlier[lane] +=
                                    if input[lane] > 0.0 { *weight } else { 0.0 } * error[lane];
                            }
                        }
                    }
                },
            );
            errors = earlier;
        }
    }
}

/// Two outputs of half the pixels stay in registers while all inputs pass. With more nested loops
/// than these, the compiler gives up on vectors.
#[inline(always)]
fn hidden_layer(weights: &[f32], inputs: &[Lanes], outputs: &mut [Lanes]) {
    const HALF: usize = BLOCK / 2;
    let count = inputs.len();
    for ([first, second], weights) in
        (outputs.as_chunks_mut().0.iter_mut()).zip(weights.chunks(2 * (count + 1)))
    {
        let (to_first, to_second) = weights.split_at(count + 1);
        for half in 0..2 {
            let (mut firsts, mut seconds) = ([to_first[count]; HALF], [to_second[count]; HALF]);
            for ((input, &to_first), &to_second) in inputs.iter().zip(to_first).zip(to_second) {
                let input = &input.as_chunks().0[half];
                add_scaled(&mut firsts, to_first, input);
                add_scaled(&mut seconds, to_second, input);
            }
            for (output, sums) in [(&mut *first, firsts), (&mut *second, seconds)] {
                for (output, sum) in output[half * HALF..].iter_mut().zip(sums) {
                    *output = if sum > 0.0 { sum } else { 0.0 };
                }
            }
        }
    }
}

#[inline(always)]
fn add_scaled<const N: usize>(sums: &mut [f32; N], weight: f32, values: &[f32; N]) {
    for (sum, value) in sums.iter_mut().zip(values) {
        *sum += weight * value;
    }
}

#[inline(always)]
fn dot(a: &Lanes, b: &Lanes) -> f32 {
    let mut sums = [0.0; 8];
    for (a, b) in a.as_chunks::<8>().0.iter().zip(b.as_chunks::<8>().0) {
        sums = std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]);
    }
    let halves: [f32; 4] = std::array::from_fn(|lane| sums[lane] + sums[lane + 4]);
    (halves[0] + halves[2]) + (halves[1] + halves[3])
}

/// Nearly 1 / (1 + e^-x), by arithmetic alone: `exp` differs between systems.
#[inline(always)]
fn logistic(x: f32) -> f32 {
    let mut power = 1.0 - x.clamp(-30.0, 30.0) / 256.0;
    for _ in 0..8 {
        power *= power;
    }
    1.0 / (1.0 + power)
}
