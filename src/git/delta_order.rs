//! Orders blobs so that each comes soon after the one that it is a delta of, and so is inflated once.

use std::io;
use std::sync::Arc;

use foldhash::HashMap;
use gix_hash::ObjectId;
use gix_object::Kind;

use super::delta::Delta;
use super::objects::{Location, Objects};

pub(crate) struct LocatedBlob {
    id: ObjectId,
    location: Location,
}

pub(crate) struct OrderedBlob {
    pub id: ObjectId,
    location: Location,
    /// How many places before it its base is, if that is among the blobs.
    pub base_distance: Option<usize>,
    /// Which of its base and itself no later blob is a delta of.
    last_uses: [Option<Location>; 2],
}

/// An object in the forest whose edges lead from bases to their deltas.
struct Vertex {
    location: Location,
    wanted: Option<ObjectId>,
    base: Option<usize>,
    first_child: Option<usize>,
    next_sibling: Option<usize>,
    /// The object's place in the order.
    place: Option<usize>,
}

impl OrderedBlob {
    /// The blob's first `length` bytes, if it is far longer and is stored whole, for judging it unread.
    pub fn head_if_large(&self, objects: &Objects, length: usize) -> Option<Vec<u8>> {
        objects.head_if_large(self.location, length)
    }

    /// The blob's bytes, and the delta that made them if one has just been applied.
    pub fn read(&self, objects: &Objects) -> io::Result<(Arc<Vec<u8>>, Option<Delta>)> {
        let (object, delta) = objects.read_at(self.id, self.location)?;
        self.last_uses.into_iter().flatten().for_each(|location| objects.forget(location));
        Ok((object.into_data(self.id, Kind::Blob)?, delta))
    }
}

impl Objects {
    pub fn locate_blob(&self, id: ObjectId) -> LocatedBlob {
        LocatedBlob { id, location: self.locate(id) }
    }

    fn delta_forest(&self, blobs: Vec<LocatedBlob>) -> Vec<Vertex> {
        let mut forest = Vec::new();
        let mut numbers = HashMap::default();
        let mut number_of = |location, forest: &mut Vec<Vertex>| {
            *numbers.entry(location).or_insert_with(|| {
                forest.push(Vertex {
                    location,
                    wanted: None,
                    base: None,
                    first_child: None,
                    next_sibling: None,
                    place: None,
                });
                forest.len() - 1
            })
        };
        for LocatedBlob { id, location } in blobs {
            let number = number_of(location, &mut forest);
            forest[number].wanted = Some(id);
        }
        // The forest grows by the bases of what it has.
        for number in 0.. {
            let Some(vertex) = forest.get(number) else { break };
            if let Some(base) = self.base_of(vertex.location).map(|base| number_of(base, &mut forest)) {
                (forest[number].base, forest[number].next_sibling) =
                    (Some(base), forest[base].first_child.replace(number));
            }
        }
        forest
    }

    /// Each of some blobs once, depth first.
    pub fn in_delta_order(&self, blobs: Vec<LocatedBlob>) -> Vec<OrderedBlob> {
        let mut forest = self.delta_forest(blobs);
        let mut left = Vec::from_iter((0..forest.len()).filter(|&number| forest[number].base.is_none()));
        let mut order = Vec::new();
        while let Some(number) = left.pop() {
            let Vertex { location, wanted, base, first_child, next_sibling, .. } = forest[number];
            left.extend(next_sibling.into_iter().chain(first_child));
            if let Some(id) = wanted {
                forest[number].place = Some(order.len());
                let base = base.map(|base| &forest[base]);
                let last_uses = [
                    base.filter(|_| next_sibling.is_none()).map(|base| base.location),
                    first_child.is_none().then_some(location),
                ];
                order.push(OrderedBlob {
                    id,
                    location,
                    base_distance: base.and_then(|base| Some(order.len() - base.place?)),
                    last_uses,
                });
            }
        }
        // No root leads to a circle of deltas. Reading one of those gives the error.
        let unreached = forest.iter().filter(|vertex| vertex.place.is_none());
        order.extend(unreached.filter_map(|vertex| {
            Some(OrderedBlob {
                id: vertex.wanted?,
                location: vertex.location,
                base_distance: None,
                last_uses: [None; 2],
            })
        }));
        order
    }
}
