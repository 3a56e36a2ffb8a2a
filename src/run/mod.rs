//! Read, partition, discretise, solve, write.
