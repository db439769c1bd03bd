package tpckernel

import "github.com/striate-sim/striate/internal/base/isa"

// Above lists the indices of the words that are above a bound, and returns their number.
// The list must have room for all. No branch depends on the data: the outline of a figure
// is too irregular to predict.
func Above(level isa.Level, indices []int32, words []uint32, bound uint32) (count int) {
	indices = indices[:len(words)]
	first := 0
	if hasAVX2 && level != isa.Portable && len(words) >= 8 {
		first = len(words) &^ 7
		count = aboveVector(&indices[0], words[:first], bound)
	}
	for i, word := range words[first:] {
		indices[count] = int32(first + i)
		count += int((uint64(bound) - uint64(word)) >> 63)
	}
	return count
}

// Greatest returns the greatest of some words, or 0 if there are none.
func Greatest(level isa.Level, words []uint32) (greatest uint32) {
	if whole := len(words) &^ 31; hasAVX2 && level != isa.Portable && whole > 0 {
		greatest, words = greatestVector(words[:whole]), words[whole:]
	}
	for ; len(words) >= 4; words = words[4:] {
		greatest = max(greatest, max(words[0], words[1]), max(words[2], words[3]))
	}
	for _, word := range words {
		greatest = max(greatest, word)
	}
	return greatest
}
