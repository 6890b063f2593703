# A UnitCommitment.jl JSON file at system.path, for task=clear.
name: ucjl
