//! nocert, a certified theory combiner.
