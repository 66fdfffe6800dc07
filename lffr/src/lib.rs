//! Multi-output regression trained on encrypted tables.
