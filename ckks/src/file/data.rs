//! The layout of plaintexts and ciphertexts.

use std::sync::Arc;

use super::container::Tag;
use super::error::malformed;
use super::stored::Codec;
use super::stream::{Sink, Source};
use super::{Header, Stored};
use crate::scheme::Shape;
use crate::{Ciphertext, Context, Error, KeyId, Params, Plaintext, Result};

impl Shape {
    fn encode(self, sink: &mut Sink<'_>, params: &Params) -> Result<()> {
        let Some(level) = self.height.checked_sub(params.floor()) else {
            return Err(Error::InvalidArgument("this is in the middle of a bootstrap; finish that first".to_owned()));
        };
        [level, self.slots, self.is_real.into()].into_iter().try_for_each(|number| sink.number(number))
    }

    fn decode(source: &mut Source<'_>, params: &Params) -> Result<Self> {
        let height = params.height_of(source.number("the level", params.levels())?);
        let slots = source.number("the slot count", params.slots())?;
        params.check_slots(slots).map_err(|_| malformed(format!("the slot count {slots} is no power of two")))?;
        Ok(Self { height, slots, is_real: source.number("the mark of real values", 1)? == 1 })
    }
}

impl Stored for Plaintext {}

impl Codec for Plaintext {
    const TAG: Tag = Tag::Plaintext;
    const KIND: &str = "ckks/plaintext";

    fn owner(&self) -> (&Context, Option<KeyId>) {
        (&self.context, None)
    }

    fn encode(&self, sink: &mut Sink<'_>) -> Result<()> {
        self.shape.encode(sink, self.context.params())?;
        sink.poly(&self.poly)
    }

    fn decode(source: &mut Source<'_>, context: &Context, _: &Header) -> Result<Self> {
        let shape = Shape::decode(source, context.params())?;
        Ok(Self { context: context.clone(), poly: source.poly(&context.ring_at(shape.height))?, shape })
    }
}

impl Stored for Ciphertext {}

impl Codec for Ciphertext {
    const TAG: Tag = Tag::Ciphertext;
    const KIND: &str = "ckks/ciphertext";

    fn owner(&self) -> (&Context, Option<KeyId>) {
        (&self.context, Some(self.key_id))
    }

    fn encode(&self, sink: &mut Sink<'_>) -> Result<()> {
        self.shape.encode(sink, self.context.params())?;
        self.parts.iter().try_for_each(|part| sink.poly(part))
    }

    fn decode(source: &mut Source<'_>, context: &Context, header: &Header) -> Result<Self> {
        let shape = Shape::decode(source, context.params())?;
        let ring = context.ring_at(shape.height);
        let parts = Arc::new([source.poly(&ring)?, source.poly(&ring)?]);
        Ok(Self { context: context.clone(), key_id: header.required_key_id()?, parts, shape })
    }
}
