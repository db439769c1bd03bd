package tpckernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"sort"
	"testing"

	"github.com/striate-sim/striate/internal/base/isa"
	"github.com/striate-sim/striate/internal/engine/wiring"
	"github.com/striate-sim/striate/internal/numeric/rng"
)

// unmixed is the inverse of rng.Mix.
func unmixed(x uint32) uint32 {
	x = (x ^ x>>16) * 0x43021123
	x = (x ^ x>>15 ^ x>>30) * 0x1D69E2A5
	return x ^ x>>16
}

func TestSampleDrawsWhatTheProjectionDoes(t *testing.T) {
	events := 0
	sameAtEveryLevel(t, func(level isa.Level, r *rand.Rand) []uint32 {
		side := func() int { return []int{1 + r.IntN(30), MaxSampledSide}[r.IntN(2)] }
		layer := wiring.Layer{Width: side(), Height: side()}
		p := wiring.Sampled{Key: [2]uint32{r.Uint32(), r.Uint32()}, Bundles: make([]wiring.Bundle, 3)}
		p.Periodic, p.Bundles[2].End = r.IntN(2) == 0, 1+r.Int32N(200)
		p.Bundles[2].Spacing, _ = wiring.SpacingFor([]float64{1, r.Float64(), 0.02, 1e-7}[r.IntN(4)])
		bundle := SampleBundle{Index: 2, Spacing: p.Bundles[2].Spacing}
		for range p.Bundles[2].End {
			tap := SampleTap{[]uint32{1 << 31, r.Uint32N(1 << 31)}[r.IntN(2)], int16(r.IntN(2*layer.Width+1) - layer.Width), int16(r.IntN(2*layer.Height+1) - layer.Height)}
			bundle.Taps, p.Keep, p.Taps = append(bundle.Taps, tap), append(p.Keep, tap.Keep), append(p.Taps, wiring.Tap{DX: int32(tap.DX), DY: int32(tap.DY)})
		}
		bundle.Taps = slices.Grow(bundle.Taps, 1)
		top, stride := r.IntN(layer.Height), layer.Width+r.IntN(layer.Width)
		band := Band{Logs: wiring.LogTable(), First: [2]uint16{0, uint16(top)}, Strides: [2]uint16{1, uint16(stride)}}
		if band.Last = [2]uint16{uint16(layer.Width - 1), uint16(r.IntN(layer.Height - top))}; p.Periodic {
			band.Periods = [2]uint16{uint16(layer.Width), uint16(layer.Height)}
		}
		senders, want := Senders{Count: 1 + r.Int32N(SenderLanes)}, []uint32{}
		for lane := range senders.Count {
			x, y, source := r.IntN(layer.Width), r.IntN(layer.Height), r.IntN(1<<20)
			senders.Seeds[lane], senders.Masks[lane] = p.SeedOf(source)
			senders.Xs[lane], senders.Ys[lane] = int32(x), int32(y)
			for _, k := range p.Draw(source, 2, new([wiring.MaxBundle]int32)) {
				if n, ok := layer.Reached(x, y, p.Taps[k], p.Periodic); ok && n/layer.Width >= top && n/layer.Width-top <= int(band.Last[1]) {
					want = append(want, uint32(n/layer.Width*stride+n%layer.Width))
				}
			}
		}
		room := SampleRoom(len(p.Taps))
		got := make([]uint32, 2*room)
		count := Sample(level, got[:room], &band, &bundle, &senders)
		if slices.Max(got[room:]) != 0 {
			t.Fatalf("%s writes beyond its room", level)
		}
		got = got[:count]
		slices.Sort(got)
		if slices.Sort(want); !slices.Equal(got, want) {
			t.Fatalf("%s gives the cells %v, want %v", level, got, want)
		}
		events += len(got)
		return got
	})
	if events < 2000 {
		t.Errorf("only %d events were compared", events)
	}
}

// gapChecker returns a function that compares the first gap of a word, alike in all lanes, with wiring.Gap.
func gapChecker(t *testing.T) func(word, spacing uint32) {
	bundle := SampleBundle{Taps: make([]SampleTap, wiring.MaxBundle, wiring.MaxBundle+1)}
	for k := range bundle.Taps {
		bundle.Taps[k] = SampleTap{Keep: 1 << 31, DX: int16(k)}
	}
	band, cells := Band{Logs: wiring.LogTable(), Last: [2]uint16{math.MaxInt16, 0}, Strides: [2]uint16{1, 1}}, make([]uint32, SampleRoom(wiring.MaxBundle))
	return func(word, spacing uint32) {
		senders := Senders{Count: SenderLanes} // The first counter is rng.Mix(0), which is 0.
		wiring.Fill(senders.Masks[:], unmixed(word))
		want := min(wiring.Gap(band.Logs, word, spacing), wiring.MaxBundle)
		bundle.Spacing, bundle.Taps = spacing, bundle.Taps[:min(want+2, wiring.MaxBundle)]
		for _, level := range isa.Supported() {
			got := len(bundle.Taps)
			if Sample(level, cells, &band, &bundle, &senders) > 0 {
				got = int(cells[0])
			}
			if rng.Mix(senders.Masks[0]) != word || got != want {
				t.Fatalf("%s skips %d taps for the word %#x and the spacing %d, want %d", level, got, word, spacing, want)
			}
		}
	}
}

// Chance would never give the words at which a count of leading zeros can go wrong.
func TestSampleTakesTheRightGapForRareWords(t *testing.T) {
	check := gapChecker(t)
	for bit := range 33 {
		power := uint32(uint64(1) << bit)
		for _, word := range []uint32{power - 1, power, power + 1, power + power/2, power + power/2 - 1} {
			for _, spacing := range []uint32{0, 1, 100 << wiring.SpacingBits, math.MaxInt32, math.MaxUint32} {
				check(word, spacing)
			}
		}
	}
}

// An estimate of a gap goes wrong first where the gap changes.
func TestSampleTakesTheRightGapOnBothSidesOfAChange(t *testing.T) {
	check, random := gapChecker(t), rng.New(0, "changes of gap")
	for range 20000 {
		spacing := uint32(math.Exp2(random.Uniform(8, 32)))
		gap := min(wiring.Gap(wiring.LogTable(), uint32(math.Exp2(random.Uniform(0, 32))), spacing), random.IntN(wiring.MaxBundle))
		word := uint32(sort.Search(math.MaxUint32, func(word int) bool { return wiring.Gap(wiring.LogTable(), uint32(word), spacing) <= gap }))
		check(word-1, spacing)
		check(word, spacing)
	}
}
