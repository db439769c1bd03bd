package fast

import (
	"slices"
	"sync"

	"github.com/striate-sim/striate/cpuref/fast/internal/native"
	"github.com/striate-sim/striate/internal/base/isa"
	"github.com/striate-sim/striate/internal/engine/wiring"
	"github.com/striate-sim/striate/internal/equation"
)

// bandWork is the least share of a step, in neurons times operations, that is worth a thread.
const bandWork = 400_000

// plan is a circuit laid out for some threads and an instruction set. All arrays follow the
// circuit's grid. The margins within a layer's span are updated like neurons, and their flags
// are masked out.
//
// Threads share a large trial by bands of each layer. Each first updates its band, and when
// all have, delivers the spikes that fall into it; so no two write to one neuron.
type plan struct {
	*wiring.Tables
	grid  *wiring.Grid
	level isa.Level
	bands int

	// Stencils add to a ring of sums, [slot][channel][cell], as soon as a neuron fires. The other
	// projections wait until a spike is due, so without stencils the ring has one slot.
	slots, sumBytes int
	// planeCells is the length of one channel of a slot. It is a little more than the
	// grid, or the slots of a sheet whose size is a power of two would share cache sets.
	planeCells, slotCells int

	real    []uint64        // The bits of the cells that are neurons.
	codes   []*native.Code  // By layer.
	routes  [][]route       // By layer.
	listed  [][]*listedPart // By band.
	plastic []*listedPart   // Whole, and with neurons for targets.
	samples []*sampleTable
	places  sync.Map // From placeKey to []uint32.
}

type planKey struct {
	level isa.Level
	bands int
}

func bandsOf(t *wiring.Tables, threads int) int {
	work := 0
	for l := range t.Layers {
		if neuron := t.Layers[l].Neuron; neuron != nil {
			work += t.Layers[l].Size() * (len(neuron.Step.Code) - neuron.Step.Shared)
		}
	}
	return max(1, min(threads, work/bandWork))
}

func planOf(t *wiring.Tables, level isa.Level, threads int) *plan {
	key := planKey{level, bandsOf(t, threads)}
	plans := wiring.Derived(t, func(*wiring.Tables) *sync.Map { return new(sync.Map) })
	once, ok := plans.Load(key)
	if !ok {
		once, _ = plans.LoadOrStore(key, sync.OnceValue(func() *plan { return newPlan(t, key) }))
	}
	return once.(func() *plan)()
}

// stencilSlots returns the length of the ring.
func stencilSlots(t *wiring.Tables) int {
	slots := 1
	for l := range t.Layers {
		for _, p := range t.Layers[l].Outgoing {
			slots = max(slots, int(p.Taps[len(p.Taps)-1].Delay)+1)
		}
	}
	return slots
}

// trialBytes returns the memory that a trial of all neurons needs, and its plan.
func trialBytes(t *wiring.Tables, level isa.Level, threads int) float64 {
	sumBytes := t.SumBytes
	if level == isa.Portable {
		sumBytes = 4
	}
	bytes := 2*t.StateBytes() + float64(t.Grid().Cells)*(10+float64(stencilSlots(t))*float64(t.Channels*sumBytes))
	for l := range t.Layers {
		for _, p := range t.Layers[l].Listed {
			bytes += float64(2*len(p.Narrow)+4*len(p.Wide)) / queuedShare
			if bands := bandsOf(t, threads); p.Plastic == nil && (bands > 1 || p.Len() < mostJoined || t.Grid().Patches[p.Target].Stride > t.Layers[p.Target].Width) {
				bytes += float64(2*len(p.Narrow) + 4*(len(p.Wide)+len(p.Weights)+bands*len(p.Rows)) + 16*len(p.Groups))
			}
		}
	}
	return bytes
}

func newPlan(t *wiring.Tables, key planKey) *plan {
	p := &plan{Tables: t, grid: t.Grid(), level: key.level, bands: key.bands, slots: stencilSlots(t), real: make([]uint64, t.Grid().Cells/64)}
	if !p.translate(t.SumBytes) {
		p.translate(4)
	}
	p.planeCells = p.grid.Cells | 64
	p.slotCells = t.Channels * p.planeCells
	for l, patch := range p.grid.Patches {
		for y := range t.Layers[l].Height {
			for x := range t.Layers[l].Width {
				cell := patch.Origin + y*patch.Stride + x
				p.real[cell/64] |= 1 << (cell % 64)
			}
		}
		p.routes = append(p.routes, p.routesOf(l))
		for _, sampled := range t.Layers[l].Sampled {
			p.samples = append(p.samples, p.newSampleTable(sampled))
		}
	}
	p.splitListed()
	return p
}

// translate makes the layers' code for sums of some size, and reports whether none is interpreted.
func (p *plan) translate(sumBytes int) bool {
	p.sumBytes, p.codes = sumBytes, make([]*native.Code, len(p.Layers))
	for l := range p.Layers {
		if neuron := p.Layers[l].Neuron; neuron != nil {
			widths := slices.Repeat([]int{4}, len(neuron.Step.Planes))
			for k, plane := range neuron.Step.Planes {
				if plane.Kind == equation.Arrivals {
					widths[k] = sumBytes
				}
			}
			p.codes[l] = native.Translate(neuron.Step.Program, p.level, widths)
		}
	}
	return !slices.ContainsFunc(p.codes, func(c *native.Code) bool { return c != nil && !c.IsNative() })
}

// share returns a band's part of n things.
func (p *plan) share(band, n int) (from, to int) {
	if p.bands == 1 {
		return 0, n
	}
	return n * band / p.bands, n * (band + 1) / p.bands
}

// firstSum returns where a channel of a layer starts in a slot of the ring.
func (p *plan) firstSum(l, channel int) int { return channel*p.planeCells + p.grid.Patches[l].Origin }

// cellOf returns the cell of a neuron, both counted from the start of their layer.
func (p *plan) cellOf(l, neuron int) int {
	if width, stride := p.Layers[l].Width, p.grid.Patches[l].Stride; stride > width {
		return neuron + neuron/width*(stride-width)
	}
	return neuron
}

// neuronOf undoes cellOf.
func (p *plan) neuronOf(l, cell int) int {
	if width, stride := p.Layers[l].Width, p.grid.Patches[l].Stride; stride > width {
		return cell - cell/stride*(stride-width)
	}
	return cell
}

// locate returns the position and the index of the neuron in a cell of the grid.
func (p *plan) locate(l, cell int) (x, y, neuron int) {
	patch := p.grid.Patches[l]
	y = (cell - patch.Origin) / patch.Stride
	x = cell - patch.Origin - y*patch.Stride
	return x, y, p.Layers[l].First + y*p.Layers[l].Width + x
}

// copyRows copies a value for each neuron of a layer, to or from its cells.
func copyRows[T uint32 | float32](p *plan, l int, cells, neurons []T, toCells bool) {
	width, stride := p.Layers[l].Width, p.grid.Patches[l].Stride
	for y := range p.Layers[l].Height {
		if row, packed := cells[y*stride:][:width], neurons[y*width:][:width]; toCells {
			copy(row, packed)
		} else {
			copy(packed, row)
		}
	}
}

type placeKey struct {
	layer int
	kind  equation.Kind
}

// placePlane returns a layer's plane of indices, columns or rows.
func (p *plan) placePlane(l int, kind equation.Kind) []uint32 {
	plane, ok := p.places.Load(placeKey{l, kind})
	if !ok {
		cells := zeroed[uint32](new([]uint32), p.grid.Patches[l].Span)
		for neuron := range p.Layers[l].Size() {
			cells[p.cellOf(l, neuron)] = uint32(p.Layers[l].Place(kind, neuron))
		}
		plane, _ = p.places.LoadOrStore(placeKey{l, kind}, cells)
	}
	return plane.([]uint32)
}
