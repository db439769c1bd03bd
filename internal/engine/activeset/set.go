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

	strongest float32  // Of the drives, in nS.
	exposures []uint32 // By cell.
	driven    []uint8  // By cell: 1 or 0.
	tiles     []int32  // Scratch space for mostCrowded.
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
	s.addSuspects(p, drive)
	return len(s.Cells) <= most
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
		}
		s.keep(len(cells))
	}
	s.strongest = math.Float32frombits(strongest)
	return strongest <= math.Float32bits(wiring.MaxDrive)
}

// addSuspects makes the set that of the neurons whose exposure is above their bound.
func (s *Set) addSuspects(p *Proof, drive []float32) {
	for _, cell := range s.Cells {
		s.exposures[cell] = math.MaxUint32 // Above any bound, so that one pass finds the driven neurons too.
	}
	s.Cells, s.Drive, s.Ends = s.Cells[:0], s.Drive[:0], s.Ends[:0]
	for l, patch := range p.grid.Patches {
		layer := &p.tables.Layers[l]
		cells := s.above(s.exposures[patch.Origin:][:layer.Height*patch.Stride], uint32(min(p.tolerance[l]/float64(s.Limit), math.MaxInt32)))
		s.keep(dropMargins(cells, s.Drive[len(s.Drive):][:len(cells)], drive[layer.First:][:layer.Size()], patch, int32(layer.Width)))
	}
}

// dropMargins turns places in a patch into cells, keeps those that are neurons with their
// drives, and counts them. No branch depends on the data.
func dropMargins(cells []int32, drives, layerDrive []float32, patch wiring.Patch, width int32) (kept int) {
	rows, origin, stride := wiring.RowsOf(patch.Stride), int32(patch.Origin), int32(patch.Stride)
	for _, at := range cells {
		y := rows.Of(at)
		x := at - y*stride
		inside := (x - width) >> 31 // −1 if so, and otherwise 0.
		cells[kept], drives[kept] = origin+at, layerDrive[y*width+x&inside]
		kept -= int(inside)
	}
	return kept
}

// Neuron returns the index of the neuron in a cell of a layer.
func (p *Proof) Neuron(layer int, cell int32) uint32 {
	patch, l := p.grid.Patches[layer], &p.tables.Layers[layer]
	at := uint32(int(cell) - patch.Origin)
	return uint32(l.First) + at - at/uint32(patch.Stride)*uint32(patch.Stride-l.Width)
}
