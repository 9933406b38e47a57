"""The numbers behind the plots. `spdecore.plot` draws them, and this needs no plotting library."""
