"""All input and output: the study file, the store, readers, exporters and downloads."""
