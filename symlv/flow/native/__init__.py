"""Double-precision Taylor steps as machine code, which LLVM generates at run time."""
