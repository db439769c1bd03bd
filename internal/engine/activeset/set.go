package activeset

import (
	"math"
	"slices"
	"unsafe"

	"github.com/striate-sim/striate/internal/base/isa"
	"github.com/striate-sim/striate/internal/engine/tpckernel"
	"github.com/striate-sim/striate/internal/engine/wiring"
)

// Set is the neurons that an attempt simulates, in rising order. Reusing one Set for
// many trials reuses its memory.
type Set struct {
	// Level is the instruction set for Select, on which the set does not depend.
	Level isa.Level

	Cells []int32   // In the circuit's grid.
	Drive []float32 // nS; 0 for a suspect.
	// Ends[l] is the number of neurons in layer l and those before it.
	Ends []int
	// Limit is the K that no level may pass.
	Limit float32

	strongest, weakest float32  // Of the driven neurons' drives, in nS.
	exposures          []uint32 // By cell.
	driven             []uint8  // By cell: 1 or 0.
	tiles              []int32  // Scratch space for mostCrowded.
}

// leastShare is the part of the wanted limit that is good enough, if it saves work.
const leastShare = 0.8

// Select fills the set for a drive, with a Limit of at least 0.8 of the one wanted. It
// returns false if the set would have more than most neurons, or if the drive has an
// impossible value.
func (s *Set) Select(p *Proof, drive []float32, wanted float32, most int) bool {
	if !s.findDriven(p, drive, most) {
		return false
	}
	if len(p.tolerance) == 1 { // A rough bound may show at once that there are no suspects.
		suffices := func(neighbours int) bool {
			s.Limit = float32(min(p.tolerance[0]/float64(p.heaviest*float64(neighbours)), 1e30))
			return s.Limit >= leastShare*wanted
		}
		if len(s.Cells) <= fewDriven && suffices(densest(s.Cells, 2*p.grid.Reach)) || suffices(s.mostCrowded(p)) {
			return true
		}
	}
	s.Limit = wanted
	s.expose(p)
	s.addSuspects(p)
	return len(s.Cells) <= most
}

// CommonDrive returns the drive that all driven neurons have, in nS, or 0 if they differ.
func (s *Set) CommonDrive() float32 {
	if s.weakest != s.strongest {
		return 0
	}
	return s.strongest
}

// cellsOf returns those of a layer.
func (s *Set) cellsOf(l int) []int32 {
	if l == 0 {
		return s.Cells[:s.Ends[0]]
	}
	return s.Cells[s.Ends[l-1]:s.Ends[l]]
}

// above returns the indices of the words that are above a bound, in the room after Cells.
func (s *Set) above(words []uint32, bound uint32) []int32 {
	s.Cells = slices.Grow(s.Cells, len(words))
	indices := s.Cells[len(s.Cells):][:len(words)]
	indices = indices[:tpckernel.Above(s.Level, indices, words, bound)]
	s.Drive = slices.Grow(s.Drive, len(indices))
	return indices
}

// keep lengthens the set by so many neurons, which complete a layer.
func (s *Set) keep(neurons int) {
	end := len(s.Cells) + neurons
	s.Cells, s.Drive, s.Ends = s.Cells[:end], s.Drive[:end], append(s.Ends, end)
}

// findDriven makes the set that of the neurons whose drive is not +0.
func (s *Set) findDriven(p *Proof, drive []float32, most int) bool {
	const minusZero = 1 << 31
	s.Cells, s.Drive, s.Ends = s.Cells[:0], s.Drive[:0], s.Ends[:0]
	var strongest uint32 // As integers, the bits of valid drives are in order, and below those of the others.
	weakest := uint32(math.MaxInt32)
	for l, patch := range p.grid.Patches {
		layer := &p.tables.Layers[l]
		words := unsafe.Slice((*uint32)(unsafe.Pointer(&drive[layer.First:][:layer.Size()][0])), layer.Size())
		cells := s.above(words, 0)
		if len(s.Cells)+len(cells) > most {
			return false
		}
		drives, rows, margin := s.Drive[len(s.Drive):][:len(cells)], wiring.RowsOf(layer.Width), int32(patch.Stride-layer.Width)
		for k, i := range cells {
			word := words[i]
			if word == minusZero {
				word = 0
			}
			cells[k], drives[k], strongest = int32(patch.Origin)+i+rows.Of(i)*margin, math.Float32frombits(word), max(strongest, word)
			weakest = min(weakest, word)
		}
		s.keep(len(cells))
	}
	s.strongest, s.weakest = math.Float32frombits(strongest), math.Float32frombits(weakest)
	return strongest <= math.Float32bits(wiring.MaxDrive)
}

// addSuspects makes the set that of the neurons whose exposure is above their bound.
func (s *Set) addSuspects(p *Proof) {
	// The driven neurons' drives take the place of their exposures, with a mark that is above any bound.
	const mark = 1 << 31
	for i, drive := range s.Drive[:len(s.Cells)] {
		s.exposures[s.Cells[i]] = math.Float32bits(drive) | mark
	}
	s.Cells, s.Drive, s.Ends = s.Cells[:0], s.Drive[:0], s.Ends[:0]
	for l, patch := range p.grid.Patches {
		layer := &p.tables.Layers[l]
		exposures := s.exposures[patch.Origin:][:layer.Height*patch.Stride]
		for row := exposures; len(row) > 0; row = row[patch.Stride:] {
			clear(row[layer.Width:patch.Stride])
		}
		cells := s.above(exposures, uint32(min(p.tolerance[l]/float64(s.Limit), math.MaxInt32)))
		drives := s.Drive[len(s.Drive):][:len(cells)]
		for i, at := range cells {
			word := exposures[at]
			cells[i], drives[i] = int32(patch.Origin)+at, math.Float32frombits((word-mark)&uint32(int32(word)>>31))
		}
		s.keep(len(cells))
	}
}

// Neuron returns the index of the neuron in a cell of a layer.
func (p *Proof) Neuron(layer int, cell int32) uint32 {
	patch, l := p.grid.Patches[layer], &p.tables.Layers[layer]
	at := uint32(int(cell) - patch.Origin)
	return uint32(l.First) + at - at/uint32(patch.Stride)*uint32(patch.Stride-l.Width)
}
