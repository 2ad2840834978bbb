//! Shared by the unit tests.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use serde_json::Value;

/// Every run tries the same cases.
pub fn seeded() -> Config {
    Config { cases: 512, rng_seed: RngSeed::Fixed(0x7a11_571c), failure_persistence: None, ..Config::default() }
}

/// Nested values from a small alphabet, so that two of them often overlap.
pub fn any_value() -> impl Strategy<Value = Value> {
    let scalar = prop_oneof![
        Just(Value::Null),
        any::<bool>().prop_map(Value::from),
        (0..3).prop_map(Value::from),
        "[01a]?".prop_map(Value::from)
    ];
    scalar.prop_recursive(3, 16, 4, |inner| {
        prop_oneof![
            prop::collection::vec(inner.clone(), 0..4).prop_map(Value::from),
            prop::collection::vec(("[abc]", inner), 0..4).prop_map(Value::from_iter),
        ]
    })
}
