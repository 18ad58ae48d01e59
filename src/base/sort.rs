//! Stable sorts: [`by_counting`] for frames, and the others for code that frames spend little time in.
//!
//! The standard sort is compiled anew for every closure, and each copy is thousands of
//! instructions. [`by`] and [`by_key`] share one copy, which sorts indices.

use std::cmp::Ordering;

pub(crate) fn by<T>(items: &mut [T], order: impl Fn(&T, &T) -> Ordering) {
    for (to, from) in
        swaps(items.len(), &|a, b| order(&items[a], &items[b])).into_iter().enumerate()
    {
        items.swap(to, from);
    }
}

pub(crate) fn by_key<T, K: Ord>(items: &mut [T], key: impl Fn(&T) -> K) {
    by(items, |a, b| key(a).cmp(&key(b)));
}

/// Fills `into` with the items in order of their classes. There must be fewer than `CLASSES`.
#[inline(always)]
pub(crate) fn by_counting<T: Copy, const CLASSES: usize>(
    items: impl ExactSizeIterator<Item = T> + Clone,
    class: impl Fn(&T) -> usize,
    into: &mut Vec<T>,
) {
    let Some(first) = items.clone().next() else { return into.clear() };
    let mut starts = [0u32; CLASSES];
    items.clone().for_each(|item| starts[class(&item) % CLASSES] += 1);
    starts.iter_mut().fold(0, |total, start| total + std::mem::replace(start, total));
    into.resize(items.len(), first);
    for item in items {
        let start = &mut starts[class(&item) % CLASSES];
        into[*start as usize] = item;
        *start += 1;
    }
}

/// For each place in turn, the place to swap it with.
#[inline(never)]
fn swaps(count: usize, order: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut wanted = Vec::from_iter(0..count);
    wanted.sort_by(|&a, &b| order(a, b));
    for place in 0..count {
        // An earlier swap may have moved the item that is wanted here, perhaps more than once.
        while wanted[place] < place {
            wanted[place] = wanted[wanted[place]];
        }
    }
    wanted
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_order_is_that_of_the_standard_stable_sort() {
        for count in 0..200u32 {
            let mut ours = Vec::from_iter(
                (0..count).map(|k| (k.wrapping_mul(2_654_435_761 + count) >> 27, k)),
            );
            let mut standard = ours.clone();
            let mut counted = vec![(0, 0); 7];
            super::by_counting::<_, 32>(ours.iter().copied(), |item| item.0 as usize, &mut counted);
            super::by_key(&mut ours, |item| item.0);
            standard.sort_by_key(|item| item.0);
            assert_eq!((&ours, &counted), (&standard, &standard));
        }
    }
}
