// Package tpckernel holds the inner loops of the spiking sheet and its filter bank, in plain Go and in
// the assembly that ./gen and ./genneon generate. All give the same bits. The assembly
// checks no index, so callers must keep every offset in range.
package tpckernel

// Chunk is the number of bytes in the widest vector.
const Chunk = 64
