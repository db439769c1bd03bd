package fast

import (
	"slices"
	"unsafe"

	"github.com/striate-sim/striate/internal/engine/trialcheck"
	"github.com/striate-sim/striate/internal/engine/wiring"
	"github.com/striate-sim/striate/internal/equation"
)

// planeGap is added to each plane of state, so that the planes start in different cache sets.
const planeGap = 3 * 16

// start lays out the run, in the state from which its trial starts.
func (d *run[T]) start() error {
	w, cells := d.worker, d.grid.Cells
	d.drive, d.ring = zeroed[float32](&w.drive, cells), zeroed[T](&w.ring, d.slots*d.slotCells)
	flags := zeroed[uint64](&w.fired, equation.Flags*cells/64)
	d.fired, d.diverged = flags[:cells/64], flags[cells/64:]

	words := 0
	for l, patch := range d.grid.Patches {
		words += d.Layers[l].Planes() * (patch.Span + planeGap)
	}
	room := stale[uint32](&w.planes, words)
	d.layers = make([]layerRun, len(d.Layers))
	for l, patch := range d.grid.Patches {
		layer, state := &d.Layers[l], &d.layers[l]
		for range layer.Planes() {
			state.planes, room = append(state.planes, room[:patch.Span]), room[patch.Span+planeGap:]
		}
		if err := d.loadLayer(l); err != nil {
			return err
		}
		d.bindRunners(l)
		state.lists = state.lists || len(layer.Listed)+len(layer.Sampled) > 0
	}
	d.worker.queuesInUse = 0
	d.listed, d.sampled = make([][]*flights, d.bands), make([][]*sampler, d.bands)
	for band, parts := range d.plan.listed {
		for _, part := range parts {
			f := newFlights(part)
			if d.listed[band] = append(d.listed[band], f); d.Noise == nil {
				f.queues = d.worker.newQueues(part, len(f.recent))
			}
		}
		for _, table := range d.samples {
			d.sampled[band] = append(d.sampled[band], d.newSampler(table, band))
		}
	}
	d.startLearners()
	d.startProbes()
	if d.trial.From != nil {
		d.resume(d.trial.From)
	}
	return nil
}

// loadLayer fills a layer's planes. The margins get the first neuron's state.
func (d *run[T]) loadLayer(l int) error {
	layer := &d.Layers[l]
	var packed []uint32
	if d.trial.From != nil {
		packed = d.trial.From.Neurons[l]
	} else {
		packed = stale[uint32](&d.worker.voltage, layer.Planes()*layer.Size())
		if err := d.Initialise(l, trialcheck.KeyOf(d.trial), packed, d.bands); err != nil {
			return err
		}
	}
	for k, plane := range d.layers[l].planes {
		wiring.Fill(plane, packed[k*layer.Size()])
		copyRows(d.plan, l, plane, packed[k*layer.Size():], true)
	}
	return nil
}

func (d *run[T]) bindRunners(l int) {
	neuron, firstWord := d.Layers[l].Neuron, d.grid.Patches[l].Origin/64
	for band := 0; band < d.bands && neuron != nil; band++ {
		runner := d.codes[l].NewRunner(len(neuron.Step.Planes), trialcheck.KeyOf(d.trial).ForLayer(neuron.Step, l))
		runner.Flags[equation.Fired], runner.Flags[equation.Diverged] = &d.fired[firstWord], &d.diverged[firstWord]
		for k, plane := range neuron.Step.Planes {
			if plane.Kind == equation.Arrivals {
				runner.Planes[k] = unsafe.Pointer(&d.sums(0, l, plane.Index)[0])
			} else {
				runner.Planes[k] = unsafe.Pointer(&d.plane(l, plane)[0])
			}
		}
		d.layers[l].runners = append(d.layers[l].runners, runner)
	}
}

// eachLearnt calls visit with each channel that plastic synapses feed, in the ring and in a state.
// Such channels make all sums words.
func (d *run[T]) eachLearnt(state *wiring.State, visit func(l int, cells, neurons []uint32)) {
	for l := range d.Layers {
		layer := &d.Layers[l]
		for k := range layer.Learnt {
			visit(l, asWords(d.sums(state.Step, l, layer.Channels-layer.Learnt+k)), state.Learnt[l][k*layer.Size():])
		}
	}
}

func asWords[T any](sums []T) []uint32 {
	return unsafe.Slice((*uint32)(unsafe.Pointer(unsafe.SliceData(sums))), len(sums)*int(unsafe.Sizeof(sums[0]))/4)
}

// resume sends a state's spikes on their way again, and delivers what is due for the first step.
func (d *run[T]) resume(from *wiring.State) {
	d.eachLearnt(from, func(l int, cells, neurons []uint32) { copyRows(d.plan, l, cells, neurons, true) })
	for _, spike := range from.Spikes {
		l, step := d.LayerOf(int(spike.Neuron)), int(spike.Step)
		source := spike.Neuron - uint32(d.Layers[l].First)
		d.resumeStencils(l, spike)
		for band := range d.bands {
			for _, s := range d.sampled[band] {
				if s.Source == l && from.Step-step <= len(s.recent) {
					s.launch(d.plan, step, source)
				}
			}
			for _, f := range d.listed[band] {
				if f.Source == l {
					f.resume(source, step, from.Step)
				}
			}
		}
		for _, learner := range d.learners {
			if learner.Source == l {
				learner.resume(source, step, from.Step+1)
			}
		}
	}
	d.step = from.Step - 1
	d.team.Do(d.deliverDue)
}

func (d *run[T]) finalState() *wiring.State {
	state := d.NewState(d.span.End)
	state.Spikes = d.UnderWay(unsafe.Slice((*wiring.Spike)(unsafe.SliceData(d.spikes)), len(d.spikes)), d.span.End)
	if d.trial.From != nil {
		state.Spikes = slices.Insert(state.Spikes, 0, d.UnderWay(d.trial.From.Spikes, d.span.End)...)
	}
	for l := range d.Layers {
		for k, plane := range d.layers[l].planes {
			copyRows(d.plan, l, plane, state.Neurons[l][k*d.Layers[l].Size():], false)
		}
	}
	d.eachLearnt(state, func(l int, cells, neurons []uint32) { copyRows(d.plan, l, cells, neurons, false) })
	for k, learner := range d.learners {
		copy(state.Synapses[k], learner.state)
	}
	return state
}
