"""A MATPOWER case of version 2, as one hour of DC optimal power flow."""
