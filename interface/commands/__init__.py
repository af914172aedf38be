"""The commands of `ogive`. Each imports what it needs when it runs, to keep `--help` quick."""
