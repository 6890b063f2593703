# The RTS-GMLC format. system.path holds gen.csv, or lies up to two folders above it.
name: rts_gmlc
