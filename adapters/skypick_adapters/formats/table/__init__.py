"""Tables, a row a sounding or a row a point of a trace: as people keep them, and as services list them."""
