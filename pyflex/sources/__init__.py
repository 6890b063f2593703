"""Make a case: from the files that people have, a public format or a seed. And write one out."""
