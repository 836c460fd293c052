//! Keeps the results of slow, pure computations from one run to the next.
//!
//! A result is filed under a hash of all that it was computed from, so it cannot be stale: other input has another
//! key. The program itself is part of that input, so a file that another build wrote is not read. Neither is one
//! that is damaged. Nothing depends on the cache, so it reports no error.

use std::any::type_name;
use std::collections::HashMap;
use std::hash::{Hash, Hasher};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;
use std::{env, fmt, fs};

use serde::Serialize;
use serde::de::DeserializeOwned;
use twox_hash::XxHash3_128;

use crate::files::Destination;

/// A file that no run has needed for so long is removed.
const LIFETIME: Duration = Duration::from_secs(30 * 24 * 3600);

/// A file of so many bytes keeps only what the last run used.
const LARGE: usize = 64 << 20;

const ENDING: &str = "results";

/// lightlab's folder among the user's caches.
pub fn folder() -> Option<PathBuf> {
    let set = |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let home = || Some(set("HOME")?.join(".cache"));
    Some(set("XDG_CACHE_HOME").or_else(home).or_else(|| set("LOCALAPPDATA"))?.join("lightlab"))
}

/// Gathers the bytes of a key, so that they get a hash too long to collide.
#[derive(Default)]
struct Bytes(Vec<u8>);

impl Hasher for Bytes {
    fn write(&mut self, bytes: &[u8]) {
        self.0.extend(bytes);
    }

    fn finish(&self) -> u64 {
        XxHash3_128::oneshot(&self.0) as u64
    }
}

/// A hash that is long enough to stand for what it is of.
pub fn digest(key: impl Hash) -> u128 {
    let mut bytes = Bytes::default();
    key.hash(&mut bytes);
    XxHash3_128::oneshot(&bytes.0)
}

/// The results of one job, such as the audit of one folder. The default has no file, and lasts for one run.
#[derive(Default)]
pub struct Cache {
    path: PathBuf,
    /// Tells this build from any other.
    build: u128,
    stored: Vec<u8>,
    index: HashMap<u128, Range<usize>>,
    /// What this run has asked for or added, with the result unless it is the stored one.
    used: Mutex<HashMap<u128, Option<Vec<u8>>>>,
    is_spoilt: AtomicBool,
}

impl fmt::Debug for Cache {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.path.fmt(out)
    }
}

impl Cache {
    /// Nothing, if this build cannot be told from another.
    pub fn open(folder: &Path, job: impl Hash) -> Option<Self> {
        let program = env::current_exe().ok()?;
        let about = program.metadata().ok()?;
        let build = digest((program, about.len(), about.modified().ok()?));
        let path = folder.join(format!("{:032x}.{ENDING}", digest(job)));
        let stored = fs::read(&path).unwrap_or_default();
        let index = Self::index(&stored, build).unwrap_or_default();
        Some(Self {
            path,
            build,
            stored,
            index,
            used: Mutex::default(),
            is_spoilt: AtomicBool::new(false),
        })
    }

    /// A file is a checksum, and then the key, the length and the bytes of each result.
    fn index(stored: &[u8], build: u128) -> Option<HashMap<u128, Range<usize>>> {
        let (sum, mut rest) = stored.split_first_chunk()?;
        (u128::from_le_bytes(*sum) == XxHash3_128::oneshot(rest) ^ build).then_some(())?;
        let mut index = HashMap::new();
        while let Some((key, after)) = rest.split_first_chunk() {
            let (length, after) = after.split_first_chunk()?;
            let (start, length) =
                (stored.len() - after.len(), u32::from_le_bytes(*length) as usize);
            index.insert(u128::from_le_bytes(*key), start..start + length);
            rest = after.get(length..)?;
        }
        Some(index)
    }

    fn used(&self) -> MutexGuard<'_, HashMap<u128, Option<Vec<u8>>>> {
        self.used.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn stored(&self, key: u128) -> Option<&[u8]> {
        self.stored.get(self.index.get(&key)?.clone())
    }

    /// What was last put under this key, as this type.
    pub fn peek<T: DeserializeOwned>(&self, key: impl Hash) -> Option<T> {
        let key = digest((type_name::<T>(), key));
        let new = self.used().entry(key).or_insert(None).clone();
        postcard::from_bytes(new.as_deref().or_else(|| self.stored(key))?).ok()
    }

    pub fn put<T: Serialize>(&self, key: impl Hash, result: &T) {
        let key = digest((type_name::<T>(), key));
        let bytes =
            postcard::to_stdvec(result).ok().filter(|bytes| self.stored(key) != Some(bytes));
        self.used().insert(key, bytes);
    }

    /// What `compute` gives. It must depend on nothing but `key`. A failure is not kept.
    pub fn get<T: Serialize + DeserializeOwned, E>(
        &self,
        key: impl Hash,
        compute: impl FnOnce() -> Result<T, E>,
    ) -> Result<T, E> {
        let key = digest(key);
        self.peek(key).map_or_else(|| compute().inspect(|result| self.put(key, result)), Ok)
    }

    /// Keeps this run's results from being saved, as one of them was a matter of chance.
    pub fn spoil(&self) {
        self.is_spoilt.store(true, Ordering::Relaxed);
    }

    pub fn save(&self) {
        _ = self.write();
    }

    fn write(&self) -> Option<()> {
        let mut used = self.used();
        (used.values().any(Option::is_some) && !self.is_spoilt.load(Ordering::Relaxed))
            .then_some(())?;
        for &key in self.index.keys().filter(|_| self.stored.len() < LARGE) {
            used.entry(key).or_insert(None);
        }
        let mut body = Vec::new();
        for (&key, new) in used.iter() {
            let Some(bytes) = new.as_deref().or_else(|| self.stored(key)) else { continue };
            body.extend(
                key.to_le_bytes().into_iter().chain(u32::try_from(bytes.len()).ok()?.to_le_bytes()),
            );
            body.extend(bytes);
        }
        let folder = self.path.parent()?;
        let mut builder = fs::DirBuilder::new();
        // It holds the user's code.
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
        builder.recursive(true).create(folder).ok()?;
        let sum = XxHash3_128::oneshot(&body) ^ self.build;
        Destination::named(&self.path).write(&[&sum.to_le_bytes()[..], &body].concat()).ok()?;
        let is_old =
            |path: &Path| Some(path.metadata().ok()?.modified().ok()?.elapsed().ok()? > LIFETIME);
        for path in fs::read_dir(folder).ok()?.flatten().map(|entry| entry.path()) {
            if path.extension().is_some_and(|ending| ending == ENDING)
                && is_old(&path) == Some(true)
            {
                Destination::named(path).remove();
            }
        }
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_result_is_kept_under_its_key_unless_the_file_is_damaged() {
        let folder = tempfile::tempdir().unwrap();
        let run = |key: &str, result: Result<u32, ()>| {
            let cache = Cache::open(folder.path(), "job").unwrap();
            let answer = cache.get(key, || result);
            cache.save();
            answer
        };
        assert_eq!([run("a", Err(())), run("a", Ok(1)), run("a", Ok(2))], [Err(()), Ok(1), Ok(1)]);
        assert_eq!([run("b", Ok(3)), run("b", Ok(4)), run("a", Ok(5))], [Ok(3), Ok(3), Ok(1)]);
        let path = Cache::open(folder.path(), "job").unwrap().path;
        let mut bytes = fs::read(&path).unwrap();
        *bytes.last_mut().unwrap() ^= 1;
        fs::write(&path, bytes).unwrap();
        assert_eq!(run("a", Ok(6)), Ok(6));
    }
}
