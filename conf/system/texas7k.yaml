# The Texas-7k data at system.path.
name: texas7k
