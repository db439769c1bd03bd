package tpckernel

import (
	"math/rand/v2"
	"slices"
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

func TestPlace(t *testing.T) {
	type placed struct {
		dots   []uint32
		places []int32
	}
	sameAtEveryLevel(t, func(level isa.Level, r *rand.Rand) placed {
		stride := 1 + r.Int32N(1<<r.IntN(20))
		width, lastRow := 1+r.Int32N(min(stride, 100)), r.Int32N(1<<30/stride-1)
		top := max(0, lastRow-40)
		p := Placing{Origin: r.Int32N(stride), Stride: stride, Cut: stride - width, Corner: top * width, Start: r.Int32N(999), Quarter: 41*width/Fields + 1}
		var cells []int32
		var want placed
		for range r.IntN(40) {
			x, y := (width-1)*r.Int32N(2), top+r.Int32N(lastRow-top+1)
			at := (y-top)*width + x
			cells, want.places = append(cells, p.Origin+y*stride+x), append(want.places, at)
			want.dots = append(want.dots, uint32(p.Start+at%p.Quarter)<<8|1<<(at/p.Quarter*2))
		}
		got := placed{make([]uint32, len(cells)), make([]int32, len(cells))}
		if p.Place(level, got.dots, got.places, cells); !slices.Equal(got.dots, want.dots) || !slices.Equal(got.places, want.places) {
			t.Fatalf("%s with %+v gives %v, want %v", level, p, got, want)
		}
		return got
	})
}

func TestCover(t *testing.T) {
	sameAtEveryLevel(t, func(level isa.Level, r *rand.Rand) []Window {
		places, gap := make([]int32, 1+r.IntN(60), 60+WindowCells), []int32{1, 2, 20, 70000}[r.IntN(4)]
		for i := range places {
			places[i] = places[max(0, i-1)] + 1 + r.Int32N(gap)
		}
		windows := make([]Window, len(places))
		return windows[:Cover(level, windows, places, r.Int32N(500))]
	})
}

func TestGradient(t *testing.T) {
	sameAtEveryLevel(t, func(level isa.Level, r *rand.Rand) []float32 {
		g := Gradient{Side: LeastGradientSide + r.IntN(20), Stride: 30}
		top := []float64{-0.1, 1}[r.IntN(2)] // Below the first, no straight filter responds.
		g.X, g.Y = draw[float32](r, 900, -1, top), draw[float32](r, 900, -top, 1)
		strongest, layers := g.Strongest(level), draw[float32](r, 4*g.Side*g.Side+9, 0, 1)
		g.Drive(level, layers, Responses{max(0, g.X[1]), strongest.Diagonal * float32(r.IntN(3)) / 2}, 4.5)
		return append(layers, strongest.Straight, strongest.Diagonal)
	})
}
