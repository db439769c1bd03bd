package tpckernel

import (
	"math/rand/v2"
	"testing"

	"github.com/striate-sim/striate/internal/base/isa"
)

func TestDraw(t *testing.T) {
	sameAtEveryLevel(t, func(level isa.Level, r *rand.Rand) []uint8 {
		var frames []Frame
		var dots []uint32
		var end int32
		for range 1 + r.IntN(3) {
			f := Frame{Quarter: PictureVector * (1 + r.Int32N(3)), Before: PictureVector * r.Int32N(6), After: PictureVector * r.Int32N(6)}
			f.Start = end + f.Before
			frames, end = append(frames, f), f.Start+f.Quarter+f.After
			for range 50 {
				dots = append(dots, uint32(f.Start+r.Int32N(f.Quarter))<<8|1<<(2*r.IntN(Fields)))
			}
		}
		slot := draw[uint8](r, int(end)+9, 0, 256)
		Draw(level, slot, frames, dots, draw[int32](r, r.IntN(3)*r.IntN(60), 0, float64(len(dots))))
		return slot
	})
}

func TestCount(t *testing.T) {
	type result struct {
		counts []uint8
		taps   []int32
	}
	sameAtEveryLevel(t, func(level isa.Level, r *rand.Rand) result {
		const quarter, slotBytes = (MaxTallyVectors + 1) * PictureVector, 300
		ring, full := draw[uint8](r, 4*slotBytes, 0, 256), r.IntN(3) == 0 // With all cells firing, each field is used to its limit.
		for i := range ring {
			if ring[i] &= 0x55; full {
				ring[i] = 0x55
			}
		}
		got := result{draw[uint8](r, 3*Fields*quarter, 0, 256), draw[int32](r, 264, 0, float64(len(ring)-quarter))}
		var tallies []Tally
		for i := range 1 + r.Int32N(2) {
			first, taps := r.Int32N(9), 1+r.Int32N([]int32{36, MaxOffsets}[r.IntN(2)])
			kind := TallyKind(r.IntN(3))
			if kind == Changed {
				taps = 2 * Lines
			}
			tallies = append(tallies, Tally{
				kind, first, first + taps, PictureVector * r.Int32N(2), 1 + r.Int32N(MaxTallyVectors),
				(i + 1) * Fields * quarter, quarter, i * Fields * quarter, r.Int32N(quarter),
			})
		}
		Count(level, got.counts, draw[uint8](r, 5*quarter, 0, 256), ring, got.taps, slotBytes, tallies)
		return got
	})
}

func TestWeigh(t *testing.T) {
	sameAtEveryLevel(t, func(level isa.Level, r *rand.Rand) []uint16 {
		windows := make([]Window, 6)
		for i := range windows {
			windows[i].Cell, windows[i].Column = r.Int32N(100), r.Int32N(40)
			for k, picks := 0, 1+r.IntN(WindowCells); k < WindowCells; k++ {
				if windows[i].Order[k] = [2]uint8{Unused, Unused}; k < picks {
					windows[i].Order[k][0] = uint8(r.IntN(WindowCells))
				}
			}
		}
		weighings := make([]Weighing, 1+r.IntN(3))
		for i := range weighings {
			w := Weighing{FirstWindow: r.Int32N(3), EndWindow: 3 + r.Int32N(4), Sums: r.Int32N(40), Sets: 1 + r.Int32N(MaxWeights), Alike: r.IntN(2) == 0}
			w.Counts, w.Weights = [MaxWeights]int32(draw[int32](r, MaxWeights, 0, 100)), [MaxWeights]uint16(draw[uint16](r, MaxWeights, 0, 190))
			if w.Alike {
				w.Weights[2], w.Weights[3] = w.Weights[1], w.Weights[1]
			}
			weighings[i] = w
		}
		sums := draw[uint16](r, 80+WindowCells, 0, 1<<16)
		Weigh(level, sums, draw[uint8](r, 200+WindowCells, 0, 86), windows, weighings)
		return sums
	})
}
