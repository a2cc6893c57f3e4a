"""Studies in, studies and tables out."""

from engine.files.samples import sample_folder, sample_names
from engine.files.sources import load_study

__all__ = ["load_study", "sample_folder", "sample_names"]
