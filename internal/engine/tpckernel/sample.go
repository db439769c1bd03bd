package tpckernel

import (
	"github.com/striate-sim/striate/internal/base/isa"
	"github.com/striate-sim/striate/internal/engine/wiring"
	"github.com/striate-sim/striate/internal/numeric/rng"
)

const (
	// SenderLanes is the number of spikes whose synapses are drawn side by side.
	SenderLanes = 8
	// MaxSampledSide bounds a layer's sides and a tap's offsets, so that their sums fit in 16 bits.
	MaxSampledSide = 1<<14 - 1
	// leastSenders is the number of spikes from which vectors pay.
	leastSenders = 3
)

// Senders is some spikes of a step, from top to bottom.
type Senders struct {
	Seeds, Masks [SenderLanes]uint32 // See wiring.Sampled.SeedOf.
	Xs, Ys       [SenderLanes]int32  // The centres of their stencils.
	Sources      [SenderLanes]uint32
	Count        int32
}

// SampleTap is a tap of a wiring.Sampled.
type SampleTap struct {
	Keep   uint32
	DX, DY int16
}

// SampleBundle is a bundle of a wiring.Sampled. One more tap must be there to read beyond the last.
type SampleBundle struct {
	Taps           []SampleTap
	Index, Spacing uint32
}

// Band is the rows of a layer in which targets are kept. Each pair is of x and y.
type Band struct {
	Logs    *[1025]uint32 // wiring.LogTable.
	Periods [2]uint16     // 0 at an open edge.
	First   [2]uint16
	Last    [2]uint16 // Counted from the first.
	Strides [2]uint16 // In cells.
}

// SampleRoom returns the number of cells that Sample may overwrite for a bundle of so many taps.
func SampleRoom(taps int) int { return 2 * SenderLanes * (taps + 3) }

// Sample is wiring.Sampled.Draw for several spikes. It lists the cells of their targets in
// the band, in any order, and counts them.
func Sample(level isa.Level, cells []uint32, band *Band, bundle *SampleBundle, senders *Senders) (count int) {
	taps := bundle.Taps
	if hasAVX2 && level != isa.Portable && senders.Count >= leastSenders {
		_, _ = cells[SampleRoom(len(taps))-1], taps[:len(taps)+1]
		return sampleVector(&cells[0], band, bundle, senders)
	}
	b := *band
	for lane := range senders.Count {
		counter, mask, x, y := rng.Mix(senders.Seeds[lane]+bundle.Index), senders.Masks[lane], int(senders.Xs[lane]), int(senders.Ys[lane])
		for k := 0; ; k, counter = k+1, counter+wiring.NoiseStride {
			word := rng.Mix(counter ^ mask)
			if k += wiring.Gap(b.Logs, word, bundle.Spacing); uint(k) >= uint(len(taps)) {
				break
			}
			column, row := wiring.Wrapped(x+int(taps[k].DX), int(b.Periods[0])), wiring.Wrapped(y+int(taps[k].DY), int(b.Periods[1]))
			cells[count] = uint32(column*int(b.Strides[0]) + row*int(b.Strides[1]))
			column, row = column-int(b.First[0]), row-int(b.First[1])
			outside := (column | row | (int(b.Last[0]) - column) | (int(b.Last[1]) - row)) >> 63
			count += wiring.Kept(word, taps[k].Keep) &^ outside
		}
	}
	return count
}
