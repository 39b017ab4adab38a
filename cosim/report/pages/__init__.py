"""What each kind of page says, as blocks that the template lays out."""
