"""The assessment of one module (Meyer and van Dyk 2004, III), from whichever tests were made."""
