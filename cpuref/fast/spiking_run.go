package fast

import (
	"context"
	"math/bits"
	"unsafe"

	"github.com/striate-sim/striate/cpuref/fast/internal/native"
	"github.com/striate-sim/striate/internal/base/parallel"
	"github.com/striate-sim/striate/internal/engine/tpckernel"
	"github.com/striate-sim/striate/internal/engine/trialcheck"
	"github.com/striate-sim/striate/internal/equation"
	"github.com/striate-sim/striate/models/spiking"
)

// run is a trial of every neuron, which serves any network.
type run[T tpckernel.Cell] struct {
	*plan
	worker   *sheetWorker
	trial    *spiking.Trial
	response *spiking.Response
	span     trialcheck.Span
	team     *parallel.Team

	layers          []layerRun
	drive           []float32
	fired, diverged []uint64
	active          []int32 // Room for the index of each word of those.
	ring            []T
	listed          [][]*flights // By band.
	sampled         [][]*sampler // By band.
	learners        []*learner
	probes          []*probeGroup
	// spikes has all if the trial asks for them, and else those that a final state may need.
	spikes     []spiking.Spike
	step, slot int
}

// layerRun is a layer in a run.
type layerRun struct {
	planes  [][]uint32       // Of state, by cell.
	runners []*native.Runner // By band.
	count   int              // Of this step's spikes.
	// spiking lists their neurons, within the layer, if anything but a stencil needs them.
	spiking []uint32
	lists   bool
}

func runAll[T tpckernel.Cell](ctx context.Context, w *sheetWorker, p *plan, trial *spiking.Trial, response *spiking.Response) error {
	d := &run[T]{plan: p, worker: w, trial: trial, response: response, span: trialcheck.SpanOf(trial), team: parallel.NewTeam(p.bands)}
	defer d.team.Close()
	d.active = make([]int32, p.grid.Cells/64)
	if err := d.start(); err != nil {
		return err
	}
	update, scatters := d.update, false
	deliver := func(band int) {
		if scatters {
			d.scatter(band)
		}
		for _, f := range d.listed[band] {
			f.launch(d.step, d.layers[f.Source].spiking)
		}
		for _, s := range d.sampled[band] {
			s.recent[d.step%len(s.recent)] = s.recent[d.step%len(s.recent)][:0]
			for _, source := range d.layers[s.Source].spiking {
				s.launch(d.plan, d.step, source)
			}
		}
		d.deliverDue(band)
	}
	for d.step = d.span.First; d.step < d.span.End; d.step++ {
		if d.step%pollSteps == 0 || d.Neurons >= 1<<14 {
			if err := ctx.Err(); err != nil {
				return err
			}
		}
		if d.step == d.span.First || (d.FrameSteps > 0 && d.step%d.FrameSteps == 0) {
			d.loadFrame()
		}
		d.slot = d.step % d.slots
		d.team.Do(update)
		if err := d.record(); err != nil {
			return err
		}
		if scatters = d.collectStencils(); scatters || !d.Plain {
			d.team.Do(deliver)
		}
		for _, learner := range d.learners {
			if err := d.learn(learner); err != nil {
				return err
			}
		}
		d.observe()
	}
	if trial.Spikes {
		response.Spikes = d.spikes
	}
	if d.span.KeepsState {
		response.State = d.finalState()
	}
	return nil
}

// sums returns a channel of a layer, by cell, for the kernel of a step.
func (d *run[T]) sums(step, l, channel int) []T {
	return d.ring[step%d.slots*d.slotCells+d.firstSum(l, channel):][:d.grid.Patches[l].Span]
}

// plane returns a plane of a layer, by cell, unless it is of arrivals.
func (d *run[T]) plane(l int, plane equation.Plane) []uint32 {
	switch patch := d.grid.Patches[l]; plane.Kind {
	case equation.State:
		return d.layers[l].planes[plane.Index]
	case equation.Drive:
		return unsafe.Slice((*uint32)(unsafe.Pointer(&d.drive[patch.Origin])), patch.Span)
	}
	return d.placePlane(l, plane.Kind)
}

func (d *run[T]) loadFrame() {
	frame := d.Frame(d.trial.Drive, d.step)
	for l, patch := range d.grid.Patches {
		if frame != nil && d.Layers[l].Driven() {
			copyRows(d.plan, l, d.drive[patch.Origin:], frame[d.Layers[l].First:], true)
		}
	}
}

func (d *run[T]) update(band int) {
	for l, patch := range d.grid.Patches {
		neuron := d.Layers[l].Neuron
		if neuron == nil {
			continue
		}
		runner := d.layers[l].runners[band]
		if runner.Uniforms[equation.StepUniform] = uint32(d.step); d.slots > 1 {
			for k, plane := range neuron.Step.Planes {
				if plane.Kind == equation.Arrivals {
					runner.Planes[k] = unsafe.Pointer(&d.ring[d.slot*d.slotCells+d.firstSum(l, plane.Index)])
				}
			}
		}
		from, to := d.share(band, patch.Span/native.Block)
		runner.Run(from*native.Block, min(to*native.Block, d.Layers[l].Height*patch.Stride))
	}
}

// record masks out the margins, and notes the step's spikes.
func (d *run[T]) record() error {
	bin, keeps := d.Bin(d.step)-d.span.FirstBin, d.trial.Spikes || d.span.KeepsState && d.step > d.span.End-d.Slots
	for l, patch := range d.grid.Patches {
		layer, state := &d.Layers[l], &d.layers[l]
		fired := d.fired[patch.Origin/64:][:patch.Span/64]
		if layer.Neuron == nil {
			clear(fired)
			for _, spike := range layer.SpikesAt(d.step) {
				cell := d.cellOf(l, int(spike.Neuron))
				fired[cell/64] |= 1 << (cell % 64)
			}
		}
		active, diverged := maskFlags(d.active, fired, d.diverged[patch.Origin/64:], d.real[patch.Origin/64:])
		if diverged {
			return d.divergence(l)
		}
		state.count, state.spiking = 0, state.spiking[:0]
		for _, i := range active {
			state.count += bits.OnesCount64(fired[i])
		}
		d.response.Traces[l*d.span.Bins+bin] += uint32(state.count)
		if state.lists || keeps {
			for _, i := range active {
				for word := fired[i]; word != 0; word &= word - 1 {
					state.spiking = append(state.spiking, uint32(d.neuronOf(l, 64*int(i)+bits.TrailingZeros64(word))))
				}
			}
		}
		if keeps {
			d.keep(state.spiking, layer.First)
		}
	}
	return nil
}

// keep adds a layer's spikes to the list. That doubles when it is full, since append would copy
// a long list five times as much.
func (d *run[T]) keep(neurons []uint32, first int) {
	if n := len(d.spikes) + len(neurons); n > cap(d.spikes) {
		d.spikes = append(make([]spiking.Spike, 0, n+len(d.spikes)), d.spikes...)
	}
	for _, neuron := range neurons {
		d.spikes = append(d.spikes, spiking.Spike{Step: uint32(d.step), Neuron: uint32(first) + neuron})
	}
}

// maskFlags clears the bits of fired that are not real, and lists in room the words that have any
// left, with no branch that depends on them. It also reports whether a real bit of diverged is set.
//
//go:noinline // On its own the loop keeps everything in registers.
func maskFlags(room []int32, fired, diverged, real []uint64) (active []int32, anyDiverged bool) {
	diverged, real = diverged[:len(fired)], real[:len(fired)]
	var all uint64
	n := 0
	for i, mask := range real {
		word := fired[i] & mask
		fired[i], room[n], all = word, int32(i), all|diverged[i]&mask
		n += int((word | -word) >> 63)
	}
	return room[:n], all != 0
}

// divergence returns the error for the first neuron of a layer that has diverged.
func (d *run[T]) divergence(l int) error {
	origin := d.grid.Patches[l].Origin
	word := origin / 64
	for d.diverged[word]&d.real[word] == 0 {
		word++
	}
	bit := bits.TrailingZeros64(d.diverged[word] & d.real[word])
	cell := 64*word + bit - origin
	return d.Diverged(d.step, l, d.neuronOf(l, cell), d.fired[word]>>bit&1 != 0, func(plane int) uint32 { return d.layers[l].planes[plane][cell] })
}
