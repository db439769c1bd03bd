package wiring

import (
	"math"
	"sync"

	"github.com/striate-sim/striate/internal/numeric/exact"
	"github.com/striate-sim/striate/internal/numeric/rng"
)

// Sampled is a stencil of which each source has a random part. Its synapses are not stored:
// they are drawn again for each spike, in integers, and always come out the same.
//
// The taps are in bundles of one delay and of similar probabilities. Within a bundle the gaps
// between candidates are geometric, and each candidate is then kept with the rest of its
// probability. So the cost follows the synapses, and not the taps.
type Sampled struct {
	Projection
	// Keep[k]/2³¹ is the probability that tap k is a synapse, if it is a candidate.
	Keep    []uint32
	Bundles []Bundle // Sorted by delay.
	Key     [2]uint32
}

// Bundle is the taps from First up to, but not including, End.
type Bundle struct {
	First, End int32
	Delay      int32
	// Spacing is the gap for which each halving of a uniform number stands, with SpacingBits
	// fractional bits. With 0 every tap is a candidate.
	Spacing uint32
	// Top and Bottom are the least and the greatest DY of its taps.
	Top, Bottom int32
}

const (
	// MaxBundle bounds the taps of a bundle, and so the turns of Draw's loop.
	MaxBundle = 4096
	// SpacingBits and LogBits are the fractional bits of a spacing and of a logarithm.
	SpacingBits = 12
	LogBits     = 26
	// KeepFactor makes the word that decides on a candidate from the one that chose it.
	KeepFactor = 0x2C9277B5
)

// LogTable returns log₂(1 + i/1024) in fixed point.
var LogTable = sync.OnceValue(func() *[1025]uint32 {
	table := new([1025]uint32)
	for i := range table {
		table[i] = uint32(math.Round(exact.Log(1+float64(i)/1024) / math.Ln2 * (1 << LogBits)))
	}
	return table
})

// SpacingFor returns the widest spacing under which a tap is a candidate with at least the
// given probability, and the probability that it then has.
func SpacingFor(probability float64) (spacing uint32, candidate float64) {
	if probability < 1 {
		spacing = uint32(min(math.Floor(-math.Ln2/exact.Log1p(-probability)*(1<<SpacingBits)), math.MaxUint32))
	}
	if spacing == 0 {
		return 0, 1
	}
	return spacing, -exact.Expm1(-math.Ln2 * (1 << SpacingBits) / float64(spacing))
}

// Stream returns the start and the mask of the random words of a source's bundle. Word n,
// from 0, is rng.Mix((start + n·NoiseStride) ^ mask).
func (s *Sampled) Stream(source, bundle int) (start, mask uint32) {
	seed, mask := s.SeedOf(source)
	return rng.Mix(seed + uint32(bundle)), mask
}

// SeedOf returns the part of Stream that all bundles of a source share.
func (s *Sampled) SeedOf(source int) (seed, mask uint32) {
	mask = rng.Mix(uint32(source) + s.Key[0])
	return rng.Mix(mask ^ s.Key[1]), mask
}

// Draw returns the taps of a bundle that are synapses of a source, which is counted within its
// layer. They are in rising order, in the memory of taps.
func (s *Sampled) Draw(source, bundle int, taps *[MaxBundle]int32) []int32 {
	b, logs := s.Bundles[bundle], LogTable()
	counter, mask := s.Stream(source, bundle)
	keep, n := s.Keep[:b.End], 0
	for k := int(b.First); ; k, counter = k+1, counter+NoiseStride {
		word := rng.Mix(counter ^ mask)
		if k += Gap(logs, word, b.Spacing); k >= len(keep) {
			return taps[:n]
		}
		taps[n%MaxBundle] = int32(k)
		n += Kept(word, keep[k])
	}
}

// Gap returns the number of taps that a random word passes over: the spacing times −log₂ of
// the word as a number from 0 to 1. A float64 holds the word exactly, and so counts its leading zeros.
func Gap(logs *[1025]uint32, word, spacing uint32) int {
	float := math.Float64bits(float64(max(word, 1)))
	low := logs[float>>42&1023]
	halvings := uint32(1055-float>>52)<<LogBits - low - (logs[float>>42&1023+1]-low)*uint32(float>>28&0x3FFF)>>14
	return int(uint64(halvings) * uint64(spacing) >> (LogBits + SpacingBits))
}

// Kept returns 1 if the candidate that a word has chosen is a synapse, and else 0.
func Kept(word, keep uint32) int { return int((uint64(word*KeepFactor>>1) - uint64(keep)) >> 63) }
