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

// sparseRun is the arguments of an attempt.
type sparseRun struct {
	*sparseTrial
	ctx      context.Context
	proof    *activeset.Proof
	trial    *tpc.Trial
	response *tpc.Response
}

// deliveredBy runs the trial with a delivery.
func (r sparseRun) deliveredBy(level isa.Level, d delivery) outcome {
	return r.through(func(first, steps int) int {
		total := 0
		for step := range steps {
			arriving, before, traces := d.arriving(), total, r.response.Traces[r.Bin(first+step):]
			for i := range r.runs {
				total += tpckernel.Update(level, &r.runs[i], arriving[r.runs[i].First:], r.log.Spikes[total:], traces)
			}
			if first+step+1 < r.Steps {
				d.send(r.log.Spikes[before:total])
			}
			if r.log.Ends[step] = int32(total); total >= r.log.Full {
				return step + 1
			}
		}
		return steps
	})
}

// stepMatrices advances the only layer, as through asks.
func (r sparseRun) stepMatrices(level isa.Level, first, steps int) int {
	steps = r.matrices.Run(level, &r.runs[0], &r.log, steps)
	traces, ends, start := r.response.Traces, r.log.Ends[:steps], int32(0)
	if r.DT == 1 { // The paper's case is worth a loop of its own: each step is a bin.
		traces = traces[first:][:len(ends)]
		for step, end := range ends {
			traces[step], start = uint32(end-start), end
		}
		return steps
	}
	for step, end := range ends {
		traces[r.Bin(first+step)] += uint32(end - start)
		start = end
	}
	return steps
}

// through runs the trial by a function that takes so many steps from the first on, or fewer if
// the log fills, adds their spikes to the traces, and returns their number.
func (r sparseRun) through(advance func(first, steps int) int) outcome {
	for first := r.leadIn.steps; first < r.Steps; {
		if first > r.leadIn.steps && r.ctx.Err() != nil {
			return abandoned
		}
		steps := min(r.Steps-first, loggedSteps)
		for i := range r.runs {
			steps = min(steps, r.runs[i].Rescale())
		}
		ends := r.log.Ends[:advance(first, steps)]
		for i := range r.runs {
			if r.runs[i].Passed != 0 {
				return r.failure(r.log.Spikes[:ends[len(ends)-1]])
			}
		}
		if r.trial.Spikes {
			r.record(first, ends)
		}
		first += len(ends)
	}
	return proven
}

// failure tells which premise of the proof some spikes have broken.
func (s *sparseTrial) failure(spikes []int32) outcome {
	for _, layer := range s.layers {
		if slices.ContainsFunc(spikes, func(column int32) bool {
			i := int(column - layer.first)
			return i >= 0 && i < len(layer.cells) && layer.drive[i] == 0
		}) {
			return abandoned
		}
	}
	return overLimit
}

// record adds the log, which starts at a step, to the response's spikes.
func (r sparseRun) record(first int, ends []int32) {
	start := int32(0)
	for step, end := range ends {
		l := 0
		for _, column := range r.log.Spikes[start:end] {
			for int(column-r.layers[l].first) >= len(r.layers[l].cells) {
				l++
			}
			neuron := r.proof.Neuron(l, r.layers[l].cells[column-r.layers[l].first])
			r.response.Spikes = append(r.response.Spikes, tpc.Spike{Step: uint32(first + step), Neuron: neuron})
		}
		start = end
	}
}
