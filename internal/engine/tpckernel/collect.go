package tpckernel

import (
	"math"
	"unsafe"

	"github.com/striate-sim/striate/internal/base/isa"
)

// MaxOffsets is the number of offsets that one Collect takes: it counts in a byte.
const MaxOffsets = math.MaxUint8

// Collect adds weight·Σ spikes[offset + i], over at least one offset, to each cells[i].
// Spikes are 0 or 1, the number of cells is a multiple of Chunk, and no sum may overflow.
func Collect[T Cell](level isa.Level, cells []T, spikes []uint8, offsets []int32, weight uint32) {
	if level != isa.Portable {
		size := int(unsafe.Sizeof(cells[0]))
		collectVector(level, (*byte)(unsafe.Pointer(unsafe.SliceData(cells))), size, spikes[:len(cells)], offsets, weight)
		return
	}
	for i := range cells {
		for _, offset := range offsets {
			cells[i] += T(weight) * T(spikes[int(offset)+i])
		}
	}
}
