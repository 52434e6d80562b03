"""Places, regions, distances, the catalogue and the option list. Pure."""
