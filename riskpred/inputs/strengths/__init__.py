"""Tables of strengths or lives, read into specimens."""
