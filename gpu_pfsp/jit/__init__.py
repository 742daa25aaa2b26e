"""What compiled code is built from: decorators, a disk cache, pointers and vectors."""
