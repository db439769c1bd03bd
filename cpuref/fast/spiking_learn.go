package fast

import (
	"math"
	"slices"

	"github.com/striate-sim/striate/cpuref/fast/internal/cache"
	"github.com/striate-sim/striate/internal/base/ram"
	"github.com/striate-sim/striate/internal/engine/trialcheck"
	"github.com/striate-sim/striate/internal/equation"
	"github.com/striate-sim/striate/internal/numeric/bitwords"
)

// learner runs the events of a plastic projection. One thread does so, while the others wait.
type learner struct {
	*flights
	state     []uint32 // [synapse][word], so that an event touches one line of the cache.
	pre, post *gatherer
	// events lists the synapses of the kernel in hand, and ends has the cells at their ends, by owner.
	events []uint32
	ends   [equation.Target + 1][gatherLanes]uint32
}

func (d *run[T]) startLearners() {
	for k, p := range d.Plastic {
		l := &learner{flights: newFlights(d.plastic[k])}
		if l.state = ram.Large[uint32](len(p.Plastic.Start)); d.trial.From != nil {
			copy(l.state, d.trial.From.Synapses[k])
		} else {
			copy(l.state, p.Plastic.Start)
		}
		gathererOf := func(kernel *equation.Kernel) *gatherer {
			if kernel == nil {
				return nil
			}
			return d.newGatherer(kernel, trialcheck.KeyOf(d.trial).ForSynapses(kernel, p))
		}
		l.pre, l.post = gathererOf(p.Plastic.Pre), gathererOf(p.Plastic.Post)
		d.layers[p.Target].lists, d.learners = true, append(d.learners, l)
	}
}

// learn runs on_pre for the synapses at which a spike is due, and then on_post.
func (d *run[T]) learn(l *learner) error {
	if l.events = l.events[:0]; l.pre != nil {
		l.launch(d.step, d.layers[l.Source].spiking)
		for _, a := range l.arrive(d.step + 1) {
			first, count, n := a.first, int(a.count), len(l.events)
			l.events = slices.Grow(l.events, count)[:n+count]
			for i := range l.events[n:] {
				l.events[n+i] = first + uint32(i)
			}
		}
		if err := d.runEvents(l, l.pre); err != nil {
			return err
		}
	}
	if l.events = l.events[:0]; l.post == nil {
		return nil
	}
	for _, target := range d.layers[l.Target].spiking {
		l.events = append(l.events, l.Plastic.Incoming[l.Plastic.Columns[target]:l.Plastic.Columns[target+1]]...)
	}
	return d.runEvents(l, l.post)
}

func (d *run[T]) runEvents(l *learner, g *gatherer) error {
	diverged := uint32(math.MaxUint32)
	for synapses := range slices.Chunk(l.events, gatherLanes) {
		if g == l.post && len(l.state) > 0 { // These lie all over the state.
			cache.FetchEach(l.state, l.Plastic.Words, synapses, false)
		}
		d.gatherSynapses(l, g, synapses)
		g.run(d.step, len(synapses))
		for k, plane := range g.Planes {
			switch lanes := g.planes[k][:len(synapses)]; {
			case plane.Kind == equation.Sent:
				addEach(d.sums(d.step+1, l.Target, plane.Index), lanes, l.ends[equation.Target][:])
			case g.stores[k]:
				scatterWords(l.state[plane.Index:], l.Plastic.Words, lanes, synapses)
			}
		}
		for lane := range bitwords.Ones(g.flags[equation.Diverged][:(len(synapses)+63)/64]) {
			if lane < len(synapses) {
				diverged = min(diverged, synapses[lane])
			}
		}
	}
	if diverged != math.MaxUint32 {
		return d.SynapseDiverged(d.step, l.Listed, diverged, l.state[int(diverged)*l.Plastic.Words:])
	}
	return nil
}

// gatherSynapses fills the planes that a kernel reads, and finds the cells that it needs.
func (d *run[T]) gatherSynapses(l *learner, g *gatherer, synapses []uint32) {
	var found [equation.Target + 1]bool
	for k, plane := range g.Planes {
		owner, lanes := plane.Owner, g.planes[k][:len(synapses)]
		if plane.Kind == equation.Sent {
			owner = equation.Target
		} else if !g.loads[k] {
			continue
		}
		if owner != equation.Self && !found[owner] {
			d.findEnds(l, owner, synapses)
			found[owner] = true
		}
		switch {
		case plane.Owner == equation.Source:
			gather(lanes, d.plane(l.Source, plane), l.ends[owner][:len(lanes)])
		case plane.Owner == equation.Target:
			gather(lanes, d.plane(l.Target, plane), l.ends[owner][:len(lanes)])
		case plane.Kind == equation.State:
			gatherWords(lanes, l.state[plane.Index:], l.Plastic.Words, synapses)
		case plane.Kind == equation.Element:
			copy(lanes, synapses)
		}
	}
}

func (d *run[T]) findEnds(l *learner, owner equation.Owner, synapses []uint32) {
	cells, layer := l.ends[owner][:len(synapses)], l.Target
	switch {
	case owner == equation.Source:
		gather(cells, l.Plastic.Sources, synapses)
		layer = l.Source
	case l.Wide != nil:
		gather(cells, l.Wide, synapses)
	default:
		gather(cells, l.Narrow, synapses)
	}
	if d.grid.Patches[layer].Stride > d.Layers[layer].Width {
		for lane, neuron := range cells {
			cells[lane] = uint32(d.cellOf(layer, int(neuron)))
		}
	}
}

//go:noinline // On their own these loops keep everything in registers.
func gatherWords(lanes, state []uint32, words int, synapses []uint32) {
	for lane, synapse := range synapses[:len(lanes)] {
		lanes[lane] = state[int(synapse)*words]
	}
}

//go:noinline
func scatterWords(state []uint32, words int, lanes, synapses []uint32) {
	for lane, synapse := range synapses[:len(lanes)] {
		state[int(synapse)*words] = lanes[lane]
	}
}
