"""Maps in SVG, which need no network and none of the extra atlas."""
