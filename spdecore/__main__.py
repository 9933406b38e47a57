"""python -m spdecore"""

from .cli import main

main()
