//! Lets renderers that are loaded at the same time share what they make from one mesh or texture.
//!
//! A value is found by the address of the `Arc` that it was made from, and it holds that `Arc`. So
//! while the value lives, the address cannot be reused and the source cannot be changed. The cache
//! holds its values weakly: each is freed with the last renderer that uses it.

use std::collections::BTreeMap;
use std::ops::Deref;
use std::sync::{Arc, Mutex, OnceLock, PoisonError, Weak};

/// Values of type `V` that are made from a source `S`, in the way that `K` describes.
pub struct WeakCache<S, K, V>(Mutex<Entries<S, K, V>>);

struct Entries<S, K, V> {
    by_address: BTreeMap<(usize, K), Weak<Entry<S, V>>>,
    /// How many were left when the dead ones were last removed.
    live: usize,
}

#[derive(Debug)]
struct Entry<S, V> {
    _source: Arc<S>,
    value: OnceLock<V>,
}

/// A value of a [`WeakCache`], which stays there for as long as this is held.
#[derive(Debug)]
pub struct Cached<S, V>(Arc<Entry<S, V>>);

impl<S, K: Ord, V> WeakCache<S, K, V> {
    pub const fn new() -> Self {
        Self(Mutex::new(Entries { by_address: BTreeMap::new(), live: 0 }))
    }

    /// The value for `source` and `key`. `make` is called only if nobody holds one.
    pub fn get(&self, source: &Arc<S>, key: K, make: impl FnOnce() -> V) -> Cached<S, V> {
        let mut entries = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if entries.by_address.len() > 2 * entries.live {
            entries.by_address.retain(|_, entry| entry.strong_count() > 0);
            entries.live = entries.by_address.len();
        }
        let slot = entries.by_address.entry((Arc::as_ptr(source).addr(), key)).or_default();
        let empty = || Arc::new(Entry { _source: source.clone(), value: OnceLock::new() });
        let entry = slot.upgrade().unwrap_or_else(empty);
        *slot = Arc::downgrade(&entry);
        // Only the threads that want this same value wait while it is made.
        drop(entries);
        entry.value.get_or_init(make);
        Cached(entry)
    }
}

impl<S, K: Ord, V> Default for WeakCache<S, K, V> {
    fn default() -> Self {
        Self::new()
    }
}

impl<S, V> Clone for Cached<S, V> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<S, V> Deref for Cached<S, V> {
    type Target = V;

    #[inline]
    fn deref(&self) -> &V {
        self.0.value.wait()
    }
}

#[test]
fn a_value_is_shared_while_it_is_held_and_never_outlives_its_source() {
    let (cache, mut source) = (WeakCache::new(), Arc::new(1));
    let first = cache.get(&source, 'a', || 10);
    let others = [(&source, 'a'), (&source, 'b'), (&Arc::new(1), 'a')];
    assert_eq!(others.map(|(source, key)| *cache.get(source, key, || 20)), [10, 20, 20]);
    drop(first);
    // Nothing refers to the source now, so it can be changed at the same address.
    *Arc::get_mut(&mut source).unwrap() = 2;
    assert_eq!(*cache.get(&source, 'a', || 30), 30);
}
