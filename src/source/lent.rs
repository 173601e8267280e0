//! An array that Python holds, and hands over a box at a time.

use std::path::Path;
use std::sync::Arc;

use super::array::{Array, Block, Element, packed_strides};
use super::chosen::{Chosen, check_offered};
use super::input::Offered;
use super::options::PlaneChoice;
use super::planes::{Fault, Read};
use super::stream::Source;
use crate::error::Result;

pub struct Lent {
    pub shape: Vec<usize>,
    /// The boxes that are cheapest to read, if it matters.
    pub chunk: Option<Vec<usize>>,
    /// NumPy's, such as `<u2`.
    pub type_code: String,
}

impl Lent {
    /// `read` takes a box's origin and shape, and gives its elements in C order. It is called only
    /// by the thread that fetches frames.
    pub fn open(
        self,
        name: &Path,
        choice: &PlaneChoice,
        read: impl Fn(&[usize], &[usize]) -> Result<Vec<u8>> + Send + Sync + 'static,
    ) -> Result<Box<dyn Source>> {
        let open = || -> Read<Chosen> {
            check_offered(choice, &Offered::default())?;
            let element = Element::named(&self.type_code, self.type_code.starts_with('>'));
            let element = element.ok_or("it does not hold plain numbers")?;
            let blocks = move |origin: &[usize], shape: &[usize]| {
                let bytes = read(origin, shape).map_err(|error| Fault::Named(error.into()))?;
                Ok(Block::new(
                    Arc::new(bytes),
                    packed_strides(shape, element.number.size(), false)?,
                ))
            };
            let mut array =
                Array::in_blocks("Python array", self.shape, element, self.chunk, blocks)?;
            array.is_serial = true;
            Chosen::new(name, array.cut(choice, 1)?, choice)
        };
        Ok(Box::new(open().map_err(|fault| fault.at(name))?))
    }
}
