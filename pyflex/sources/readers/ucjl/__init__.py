"""A UnitCommitment.jl case: one JSON file, gzipped or not, of any version up to 0.5."""
