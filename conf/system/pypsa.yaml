# A PyPSA network at system.path: a netCDF file or a CSV folder. It needs the pypsa extra.
name: pypsa
