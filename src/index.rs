//! Typed indices: a place in one kind of list, which the compiler will not take for a place in another.

/// Declares a `u32` that indexes slices and vectors of the listed types, and no others.
///
/// ```text
/// typed_index! {
///     /// A node of the graph.
///     pub(crate) struct NodeId for Node, NodeState;
/// }
///
/// let id = NodeId::new(nodes.len());
/// nodes.push(node);
/// nodes[id].position = at;
/// ```
///
/// All of it is inlined by force, since the wasm build would leave even these calls in place.
macro_rules! typed_index {
    ($(#[$attribute:meta])* $visibility:vis struct $name:ident for $($item:ty),+;) => {
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        $visibility struct $name(u32);

        #[allow(dead_code, reason = "not every kind of index needs all of these")]
        impl $name {
            /// Lies past the end of every list. For links in hot tables, where an `Option` would take twice the room.
            $visibility const NONE: Self = Self(u32::MAX);

            #[inline(always)]
            $visibility const fn new(index: usize) -> Self {
                debug_assert!(index < u32::MAX as usize);
                Self(index as u32)
            }

            /// The bare number, for arithmetic and for lists of plain values.
            #[inline(always)]
            $visibility const fn index(self) -> usize {
                self.0 as usize
            }

            /// Every index of a list of this length, in order.
            #[inline(always)]
            $visibility fn all(length: usize) -> impl DoubleEndedIterator<Item = Self> + ExactSizeIterator + Clone {
                (0..length).map(Self::new)
            }
        }

        $(
            $crate::index::typed_index!(@into [$item], $name, $item);
            $crate::index::typed_index!(@into Vec<$item>, $name, $item);
        )+
    };
    (@into $list:ty, $name:ident, $item:ty) => {
        impl std::ops::Index<$name> for $list {
            type Output = $item;

            #[inline(always)]
            fn index(&self, at: $name) -> &$item {
                &self[at.index()]
            }
        }

        impl std::ops::IndexMut<$name> for $list {
            #[inline(always)]
            fn index_mut(&mut self, at: $name) -> &mut $item {
                &mut self[at.index()]
            }
        }
    };
}

pub(crate) use typed_index;

#[cfg(test)]
mod tests {
    super::typed_index! {
        struct WordId for &'static str, usize;
    }

    #[test]
    fn an_index_reaches_into_each_of_its_lists() {
        let words = vec!["wall", "skin", "support"];
        let mut lengths = vec![0; words.len()];
        for word in WordId::all(words.len()) {
            lengths[word] = words[word].len();
        }
        assert_eq!(lengths, [4, 4, 7]);
        assert_eq!(words.as_slice()[WordId::new(2)], "support");
        assert_eq!(words.get(WordId::NONE.index()), None);
    }
}
