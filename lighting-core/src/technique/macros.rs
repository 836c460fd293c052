//! The macros that turn the lists in `technique` into enums and the `Technique` struct, so that a
//! value's name, its accuracy and its key are each written once.

/// Defines one enum for each option, from lines of the form `Value = "name" => accuracy`.
macro_rules! choices {
    ($($(#[$doc:meta])* $choice:ident {
        $($(#[$about:meta])* $value:ident = $name:literal => $accuracy:expr,)*
    })*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        pub enum $choice {
            $($(#[$about])* $value,)*
        }

        impl $choice {
            /// The value's rank, where greater is more accurate; `None` if it is only a look.
            pub fn accuracy(self) -> Option<f64> {
                match self {
                    $(Self::$value => $accuracy,)*
                }
            }
        }

        impl Choice for $choice {
            const ALL: &'static [Self] = &[$(Self::$value),*];

            fn name(self) -> &'static str {
                match self {
                    $(Self::$value => $name,)*
                }
            }
        }
    )*};
}

/// Defines `Technique`, with one field for each key of a scene file's `[technique]`.
macro_rules! technique {
    (
        choices { $($choice:ident: $type:ident => $choice_exact:expr,)* }
        numbers {$(
            $(#[$about:meta])*
            $number:ident: $kind:ty = $default:expr => $accuracy:ident, $number_exact:expr,
        )*}
    ) => {
        /// One value for every choice. A field's name is its key in a scene file's `[technique]`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[allow(missing_docs, reason = "the types say it")]
        pub struct Technique {
            $(pub $choice: $type,)*
            $($(#[$about])* pub $number: $kind,)*
        }

        impl Default for Technique {
            fn default() -> Self {
                Self { $($choice: $type::default(),)* $($number: $default,)* }
            }
        }

        impl Technique {
            /// Each choice's key in a scene file, with the names of its values.
            pub fn choices() -> Vec<(&'static str, Vec<&'static str>)> {
                vec![$((stringify!($choice), $type::names())),*]
            }

            /// Every key with its value, as a scene file spells them.
            pub fn settings(&self) -> Vec<(&'static str, String)> {
                vec![
                    $((stringify!($choice), self.$choice.name().into()),)*
                    $((stringify!($number), self.$number.to_string()),)*
                ]
            }

            /// How accurate the value of `key` is, among that key's values. Greater is more
            /// accurate. `None` if the key only changes the look, or is not a key.
            pub fn accuracy(&self, key: &str) -> Option<f64> {
                match key {
                    $(stringify!($choice) => self.$choice.accuracy(),)*
                    $(stringify!($number) => $accuracy(self.$number),)*
                    _ => None,
                }
            }

            /// The keys and values that remove the approximation that `key` controls.
            pub fn exact_for(key: &str) -> &'static [(&'static str, &'static str)] {
                match key {
                    $(stringify!($choice) => &$choice_exact,)*
                    $(stringify!($number) => &$number_exact,)*
                    _ => &[],
                }
            }

            /// The technique with one key changed, or `None` if there is no such key or value.
            #[must_use]
            pub fn with(mut self, key: &str, value: &str) -> Option<Self> {
                match key {
                    $(stringify!($choice) => self.$choice = $type::named(value)?,)*
                    $(stringify!($number) => self.$number = value.parse().ok()?,)*
                    _ => return None,
                }
                Some(self)
            }
        }
    };
}
