package fast

import (
	"context"
	"math"
	"slices"

	"github.com/bits-and-blooms/bitset"

	"github.com/striate-sim/striate/internal/base/parallel"
	"github.com/striate-sim/striate/internal/base/ram"
	"github.com/striate-sim/striate/internal/engine/wiring"
)

// listedPart is those synapses of a listed projection that end in one band. Its targets are
// cells, counted from first within their layer.
type listedPart struct {
	*wiring.Listed
	first  int
	delays []int32 // Those of its groups that can end within the trial, each once and rising.
}

// findDelays fills in the delays, which are below slots.
func (part *listedPart) findDelays(slots int) {
	var seen bitset.BitSet
	for _, group := range part.Groups[:len(part.Groups)-1] {
		if int(group.Delay) < slots {
			seen.Set(uint(group.Delay))
		}
	}
	for delay := range seen.EachSet() {
		part.delays = append(part.delays, int32(delay))
	}
}

// splitListed gives each band its part of each listed projection that has weights.
func (p *plan) splitListed() {
	for _, whole := range p.Plastic {
		part := &listedPart{Listed: whole}
		part.findDelays(p.Slots)
		p.plastic = append(p.plastic, part)
	}
	p.listed = make([][]*listedPart, p.bands)
	_ = parallel.For(context.Background(), p.bands, p.bands, func(_, band int) error { // Nothing here can fail.
		for l := range p.Layers {
			for _, whole := range p.Layers[l].Listed {
				if whole.Plastic == nil {
					p.listed[band] = append(p.listed[band], p.partOf(whole, band))
				}
			}
		}
		p.listed[band] = p.joinSmall(p.listed[band])
		for _, part := range p.listed[band] {
			part.findDelays(p.Slots)
		}
		return nil
	})
}

// neuronsOf returns the neurons of a layer to which a band delivers. Stencils go by rows, so a
// layer that gets any is split between rows.
func (p *plan) neuronsOf(band, l int) (from, to int) {
	byRows := slices.ContainsFunc(p.Layers, func(source wiring.Layer) bool {
		return slices.ContainsFunc(source.Outgoing, func(s wiring.Projection) bool { return s.Target == l }) ||
			slices.ContainsFunc(source.Sampled, func(s *wiring.Sampled) bool { return s.Target == l })
	})
	if !byRows {
		return p.share(band, p.Layers[l].Size())
	}
	from, to = p.share(band, p.Layers[l].Height)
	return from * p.Layers[l].Width, to * p.Layers[l].Width
}

func (p *plan) partOf(whole *wiring.Listed, band int) *listedPart {
	l := whole.Target
	if p.bands == 1 && p.grid.Patches[l].Stride == p.Layers[l].Width {
		return &listedPart{Listed: whole}
	}
	from, to := p.neuronsOf(band, l)
	part := &listedPart{Listed: &wiring.Listed{Link: whole.Link, Weight: whole.Weight, Rows: make([]uint32, 1, len(whole.Rows))}, first: p.cellOf(l, from)}
	switch wide := p.cellOf(l, to)-part.first > math.MaxUint16+1; {
	case wide && whole.Wide != nil:
		part.Wide = keepBand[uint32](p, part, whole, whole.Wide, from, to)
	case wide:
		part.Wide = keepBand[uint32](p, part, whole, whole.Narrow, from, to)
	case whole.Wide != nil:
		part.Narrow = keepBand[uint16](p, part, whole, whole.Wide, from, to)
	default:
		part.Narrow = keepBand[uint16](p, part, whole, whole.Narrow, from, to)
	}
	return part
}

type index interface{ uint16 | uint32 }

// keepBand fills in the part's groups and weights for some of the targets, and returns their cells.
func keepBand[Cell, Neuron index](p *plan, part *listedPart, whole *wiring.Listed, targets []Neuron, from, to int) []Cell {
	inBand := func(target Neuron) bool { return uint(int(target)-from) < uint(to-from) }
	count := 0
	for _, target := range targets {
		if inBand(target) {
			count++
		}
	}
	cells, hasMargins := ram.Large[Cell](count)[:0], p.grid.Patches[whole.Target].Stride > p.Layers[whole.Target].Width
	for source := range len(whole.Rows) - 1 {
		for g := whole.Rows[source]; g < whole.Rows[source+1]; g++ {
			before, first := len(cells), whole.Groups[g].First
			for i, target := range targets[first:whole.Groups[g+1].First] {
				if !inBand(target) {
					continue
				}
				if cells = append(cells, Cell(int(target)-from)); hasMargins {
					cells[len(cells)-1] = Cell(p.cellOf(whole.Target, int(target)) - part.first)
				}
				if whole.Weights != nil {
					part.Weights = append(part.Weights, whole.Weights[int(first)+i])
				}
			}
			if len(cells) > before {
				part.Groups = append(part.Groups, wiring.Group{First: uint32(before), Delay: whole.Groups[g].Delay})
			}
		}
		part.Rows = append(part.Rows, uint32(len(part.Groups)))
	}
	part.Groups = append(part.Groups, wiring.Group{First: uint32(len(cells))})
	return cells
}
