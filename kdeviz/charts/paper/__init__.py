"""The Matplotlib painter. Its modules import Matplotlib, and so are imported only when they are used."""

PICTURES = (".png", ".svg", ".pdf", ".eps", ".tif", ".tiff", ".jpg", ".jpeg")  # the suffixes that it saves
