# A MATPOWER .m case at system.path, for task=clear.
name: matpower
