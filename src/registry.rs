//! The plug-ins of one kind: those built in, then those that the program has registered.
//!
//! Nothing is ever removed or replaced, so a name means one thing for the life of the process.

use std::sync::{Mutex, PoisonError};

use crate::{Error, Result};

pub(crate) struct Registry<T: ?Sized + 'static> {
    /// What one of them is called, such as `tuner`.
    noun: &'static str,
    name: fn(&T) -> &str,
    built_in: &'static [&'static T],
    added: Mutex<Vec<&'static T>>,
}

impl<T: ?Sized> Registry<T> {
    pub const fn new(noun: &'static str, name: fn(&T) -> &str, built_in: &'static [&'static T]) -> Self {
        Self { noun, name, built_in, added: Mutex::new(Vec::new()) }
    }

    pub fn all(&self) -> Vec<&'static T> {
        [self.built_in, &self.added.lock().unwrap_or_else(PoisonError::into_inner)].concat()
    }

    pub fn is_built_in(&self, name: &str) -> bool {
        self.built_in.iter().any(|each| (self.name)(each) == name)
    }

    pub fn add(&self, plug_in: &'static T) -> Result<()> {
        let (noun, name) = (self.noun, (self.name)(plug_in));
        let mut added = self.added.lock().unwrap_or_else(PoisonError::into_inner);
        if name.is_empty() || !name.chars().all(|c| matches!(c, 'a'..='z' | '0'..='9' | '-' | '_')) {
            return Err(Error::input(format!("{name:?} cannot name a {noun}"))
                .with_hint("use lower-case letters, digits, `-` and `_`"));
        }
        if self.is_built_in(name) || added.iter().any(|each| (self.name)(each) == name) {
            return Err(Error::input(format!("there is already a {noun} called {name:?}")));
        }
        added.push(plug_in);
        Ok(())
    }

    pub fn find(&self, name: &str) -> Result<&'static T> {
        let all = self.all();
        all.iter().copied().find(|each| (self.name)(each) == name).ok_or_else(|| {
            let names: Vec<_> = all.iter().map(|each| (self.name)(each)).collect();
            Error::input(format!("there is no {} called {name:?}", self.noun))
                .with_hint(format!("choose from: {}", names.join(", ")))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_plain_and_is_taken_once() {
        let registry = Registry::<str>::new("word", |word| word, &["one"]);
        registry.add("two").unwrap();
        assert!(["one", "two", "", "Three", "a,b"].into_iter().all(|word| registry.add(word).is_err()));
        assert_eq!(registry.find("two"), Ok("two"));
        assert_eq!(registry.find("three").unwrap_err().hint(), Some("choose from: one, two"));
    }
}
