// Package bitwords reads the flags that kernels pack into words, lowest bit first.
package bitwords

import (
	"iter"
	"math/bits"
	"unsafe"
)

// Ones yields the places of the set bits, in rising order.
func Ones[Word uint32 | uint64](words []Word) iter.Seq[int] {
	return func(yield func(int) bool) {
		for i, word := range words {
			for ; word != 0; word &= word - 1 {
				if !yield(8*int(unsafe.Sizeof(word))*i + bits.TrailingZeros64(uint64(word))) {
					return
				}
			}
		}
	}
}
