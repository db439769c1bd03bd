package fast

import (
	"context"
	"slices"

	"github.com/striate-sim/striate/internal/base/isa"
	"github.com/striate-sim/striate/internal/engine/activeset"
	"github.com/striate-sim/striate/internal/engine/tpckernel"
	"github.com/striate-sim/striate/models/tpc"
)

// delivery takes spikes to their targets.
type delivery interface {
	// arriving returns the sums of the present step: each channel's columns in turn. The caller clears them.
	arriving() []uint16
	// send takes the step's spikes, and moves on to the next.
	send(spiking []int32)
}

// step takes so many steps, or fewer if the log fills, and returns their number.
func (s *sparseTrial) step(level isa.Level, d delivery, steps int) int {
	total, ends := 0, s.log.Ends[:0]
	for step := range steps {
		if total >= s.log.Full {
			return step
		}
		arriving, first := d.arriving(), total
		for l := range s.layers {
			if layer := &s.layers[l]; len(layer.cells) > 0 {
				total += tpckernel.Update(level, &layer.Neurons, arriving[layer.First:], s.log.Spikes[total:])
			}
			ends = append(ends, int32(total))
		}
		d.send(s.log.Spikes[first:total])
	}
	return steps
}

// sparseRun is the arguments of an attempt.
type sparseRun struct {
	*sparseTrial
	ctx      context.Context
	proof    *activeset.Proof
	trial    *tpc.Trial
	response *tpc.Response
}

// through runs the trial by a function that fills the log, as step does.
func (r sparseRun) through(fill func(steps int) int) outcome {
	for first := 0; first < r.Steps; {
		if first > 0 && r.ctx.Err() != nil {
			return abandoned
		}
		steps := min(r.Steps-first, loggedSteps)
		for l := range r.layers {
			steps = min(steps, r.layers[l].Rescale())
		}
		steps = fill(steps)
		ends := r.log.Ends[:steps*len(r.layers)]
		for l := range r.layers {
			if r.layers[l].Passed != 0 {
				return r.failure(r.log.Spikes[:ends[len(ends)-1]])
			}
		}
		r.count(first, ends)
		if r.trial.Spikes {
			r.record(first, ends)
		}
		first += steps
	}
	return proven
}

// failure tells which premise of the proof some spikes have broken.
func (s *sparseTrial) failure(spikes []int32) outcome {
	for l := range s.layers {
		layer := &s.layers[l]
		if slices.ContainsFunc(spikes, func(column int32) bool {
			i := int(column - layer.First)
			return i >= 0 && i < len(layer.cells) && layer.Drive[i] == 0
		}) {
			return abandoned
		}
	}
	return overLimit
}

// count adds the log, which starts at a step, to the traces.
func (r sparseRun) count(first int, ends []int32) {
	traces, bins, layers, start := r.response.Traces, r.Bins, len(r.layers), int32(0)
	if layers == 1 && r.DT == 1 { // The paper's case is worth a loop of its own: each step is a bin.
		traces = traces[first:][:len(ends)]
		for step, end := range ends {
			traces[step], start = uint32(end-start), end
		}
		return
	}
	for step := first; len(ends) > 0; step, ends = step+1, ends[layers:] {
		bin := r.Bin(step)
		for _, end := range ends[:layers] {
			traces[bin] += uint32(end - start)
			bin, start = bin+bins, end
		}
	}
}

// record adds the log, which starts at a step, to the response's spikes.
func (r sparseRun) record(step int, ends []int32) {
	start := int32(0)
	for i, end := range ends {
		l, now := i%len(r.layers), uint32(step+i/len(r.layers))
		for _, column := range r.log.Spikes[start:end] {
			neuron := r.proof.Neuron(l, r.layers[l].cells[column-r.layers[l].First])
			r.response.Spikes = append(r.response.Spikes, tpc.Spike{Step: now, Neuron: neuron})
		}
		start = end
	}
}
