"""The library: markets saved by name in the data folder, with their earlier versions."""
