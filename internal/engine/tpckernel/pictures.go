package tpckernel

import "github.com/striate-sim/striate/internal/base/isa"

// A picture shows which cells of a layer fired in one step, with two bits for each. The cells
// are cut into Fields quarters, and byte i has cell i of each, the first quarter's in its lowest
// bits. That holds beyond both ends too, so a picture can be read from any offset.
const (
	Fields = 4
	// PictureVector is the number of bytes of which quarters and margins have a whole multiple.
	PictureVector = 32
	// MaxTallyVectors is the number of vectors that are summed side by side. More are no faster.
	MaxTallyVectors = 4
	// WindowCells is the number of adjacent cells from which one shuffle picks.
	WindowCells = 16
	// MaxWeights is the number of sets of counts that a Weighing combines.
	MaxWeights = 4
	// Unused in a Window's order gives zero.
	Unused = 0x80
)

// Frame is a picture's place in a slot.
type Frame struct {
	Start, Quarter int32 // Of the bytes from 0 to Quarter.
	Before, After  int32 // The margins that are read beyond them.
}

// Draw overwrites the pictures of a slot with some spikes. A neuron's dot is the offset of its
// byte in the slot, shifted left by 8, plus its bit.
func Draw(level isa.Level, slot []uint8, frames []Frame, dots []uint32, spiking []int32) {
	if hasAVX2 && level != isa.Portable {
		drawVector(&slot[0], frames, &dots[0], spiking)
		return
	}
	for _, f := range frames {
		clear(slot[f.Start:][:f.Quarter])
	}
	for _, neuron := range spiking {
		slot[dots[neuron]>>8] |= uint8(dots[neuron])
	}
	for _, f := range frames {
		for i := f.Start; i < f.Start+f.After; i++ {
			slot[i+f.Quarter] = slot[i] >> 2
		}
		for i := f.Start - 1; i >= f.Start-f.Before; i-- {
			slot[i] = slot[i+f.Quarter] << 2
		}
	}
}

// TallyKind tells what a tally makes of its taps, and what it adds to them.
type TallyKind int32

// The kinds of tally. Counts wrap round at 256.
const (
	// Plain counts from 1 to MaxOffsets taps.
	Plain TallyKind = iota
	// Doubled adds both the Present and the Earlier counts to that.
	Doubled
	// Changed has 2·Lines taps. From the Earlier counts it subtracts the first half, and adds the second.
	Changed
)

// Lines is the number of taps that a tally can both subtract and add in half a byte.
const Lines = 7

// Tally counts the spikes that some taps bring to a part of each quarter of a layer.
type Tally struct {
	Kind             TallyKind
	FirstTap, EndTap int32
	From, Vectors    int32 // The part, in bytes from the start of a quarter and in PictureVectors.
	Counts, Quarter  int32 // Where the count of the part's first cell goes, and how far on that of the next quarter.
	Present, Earlier int32 // Where other counts for that cell are, of this step and of the one before.
}

// Count makes at least one tally, each in turn. A tap is the offset in the ring of the byte that it brings to
// a layer's first. Afterwards all taps, of which there are a multiple of 8, move on by a slot.
func Count(level isa.Level, counts, earlier, ring []uint8, taps []int32, slotBytes int, tallies []Tally) {
	if hasAVX2 && level != isa.Portable {
		countVector(&counts[0], &earlier[0], &ring[0], taps, int32(slotBytes), int32(len(ring)), tallies)
		return
	}
	for _, t := range tallies {
		for field := range int32(Fields) {
			for i := range t.Vectors * PictureVector {
				var count uint8
				for k, tap := range taps[t.FirstTap:t.EndTap] {
					if count += ring[tap+t.From+i] >> (2 * field) & 3; t.Kind == Changed && k == Lines-1 {
						count = -count
					}
				}
				cell := field*t.Quarter + i
				if t.Kind != Plain {
					count += earlier[t.Earlier+cell]
				}
				if t.Kind == Doubled {
					count += counts[t.Present+cell]
				}
				counts[t.Counts+cell] = count
			}
		}
	}
	for i, tap := range taps {
		taps[i] = int32((int(tap) + slotBytes) % len(ring))
	}
}

// Window picks some of WindowCells adjacent cells, for as many adjacent columns.
type Window struct {
	// Order has for each column the place of its cell, or Unused; and then Unused.
	Order        [WindowCells][2]uint8
	Cell, Column int32 // The first of each.
}

// Weighing is the sums of one channel of a layer.
type Weighing struct {
	FirstWindow, EndWindow int32 // At least one.
	Sums                   int32 // Where column 0 goes.
	Sets                   int32
	Counts                 [MaxWeights]int32 // Where each set of counts for the layer's cells starts.
	Weights                [MaxWeights]uint16
	// Alike promises that the sets after the first have one weight, and that their sum fits in a byte.
	Alike bool
}

// Weigh writes weighted sums of counts, for at least one weighing. Each window in turn overwrites WindowCells sums.
func Weigh(level isa.Level, sums []uint16, counts []uint8, windows []Window, weighings []Weighing) {
	if hasAVX2 && level != isa.Portable {
		weighVector(&sums[0], &counts[0], &windows[0], weighings)
		return
	}
	for _, w := range weighings {
		for _, window := range windows[w.FirstWindow:w.EndWindow] {
			for i, place := range window.Order {
				var sum uint16
				for set := int32(0); set < w.Sets && place[0] != Unused; set++ {
					sum += w.Weights[set] * uint16(counts[w.Counts[set]+window.Cell+int32(place[0])])
				}
				sums[int(w.Sums+window.Column)+i] = sum
			}
		}
	}
}
