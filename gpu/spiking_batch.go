package gpu

import (
	"errors"
	"slices"

	"github.com/striate-sim/striate/gpu/internal/glcore"
	"github.com/striate-sim/striate/internal/engine/trialcheck"
	"github.com/striate-sim/striate/internal/engine/wiring"
	"github.com/striate-sim/striate/internal/equation"
	"github.com/striate-sim/striate/internal/equation/program"
	"github.com/striate-sim/striate/internal/numeric/bitwords"
	"github.com/striate-sim/striate/models/spiking"
)

// A segment ends after this many dispatches of the neurons, when its report has this many bytes,
// or after the time of this many paced dispatches, so that an interrupt is seen within seconds.
const (
	segmentRounds = 128
	segmentBytes  = 8 << 20
	segmentPaces  = 32
)

// errStopped ends a batch early because its first trial has diverged.
var errStopped = errors.New("the batch was stopped")

// denseBatch takes a spikingState through its trials, and fills their responses.
type denseBatch struct {
	*spikingState
	observer
	spans        []trialcheck.Span
	segmentSteps int
	starts       [][]uint32
	staging      []float32
	counted      [2]int           // The dispatches of the two segments that are in flight.
	underWay     [][]wiring.Spike // By trial, for its final state.
	diverged     uint32           // As in a report's header.
	keepsState   bool
	finals       [2]glcore.Buffer // The last words of the neurons and of the synapses.
}

func newDenseBatch(d *Device, tasks []*sheetTask, sparseness int) (*denseBatch, error) {
	b := &denseBatch{underWay: make([][]wiring.Spike, len(tasks))}
	b.interpreters = map[*equation.Kernel]*program.Interpreter{}
	spikes := false
	for i, task := range tasks {
		b.spans = append(b.spans, trialcheck.SpanOf(task.Trial))
		spikes, b.keepsState = spikes || task.Spikes, b.keepsState || b.spans[i].KeepsState
	}
	var err error
	b.spikingState, err = newSpikingState(setup{device: d, tasks: tasks, first: b.spans[0].First, end: b.spans[0].End, spikeBits: spikes || b.keepsState}, sparseness)
	if err != nil {
		return nil, err
	}
	rows := (min(segmentBytes, d.gl.BlockBytes)/4-reportHeaderWords)/b.rowWords() - 1
	b.segmentSteps = max(1, min(mostResidentSteps, segmentRounds*b.steps, segmentPaces*b.pace/b.cells(), rows))
	if b.segmentSteps > b.steps {
		b.segmentSteps -= b.segmentSteps % b.steps
	}
	b.segmentSteps, b.starts = min(b.segmentSteps, b.end-b.first), b.startingWords()
	return b, nil
}

func (b *denseBatch) extent() (segments, reportWords int) {
	return ceilDiv(b.end-b.first, b.segmentSteps), reportHeaderWords + (b.segmentSteps+flag(b.samples > 0))*b.rowWords()
}

func (b *denseBatch) allocate(q *glcore.Queue) {
	b.spikingState.allocate(q)
	b.start(q, b.starts)
	if b.starts = nil; b.keepsState {
		b.finals = [2]glcore.Buffer{q.NewReadback(b.state.Bytes), q.NewReadback(b.synapses.Bytes)}
	}
}

func (b *denseBatch) free(q *glcore.Queue) {
	b.spikingState.free(q)
	q.Free(b.finals[:]...)
}

func (b *denseBatch) span(segment int) (first, end int) {
	first = b.first + segment*b.segmentSteps
	return first, min(first+b.segmentSteps, b.end)
}

func (b *denseBatch) submit(q *glcore.Queue, segment int, report glcore.Buffer) {
	first, end := b.span(segment)
	if b.dispatched = 0; segment == 0 {
		b.queueEarlierSpikes(q, report)
	}
	for step := first; step < end; {
		until := min(end, b.queueDrive(q, step))
		b.queueSteps(q, step, until, report, step-first)
		step = until
	}
	if b.counted[segment%2] = b.dispatched; end == b.end && b.keepsState {
		q.Copy(b.finals[0], b.state)
		q.Copy(b.finals[1], b.synapses)
	}
}

// queueDrive uploads the drives if they change at a step, and returns when they may change next.
func (b *denseBatch) queueDrive(q *glcore.Queue, step int) (next int) {
	frameSteps, neurons, frames := b.tables.FrameSteps, b.tables.Neurons, 0
	for _, task := range b.tasks {
		frames = max(frames, len(task.Drive)/neurons)
	}
	if frames > 0 && (step == b.first || step < frames*frameSteps && step%frameSteps == 0) {
		b.staging = slices.Grow(b.staging[:0], b.cells())[:b.cells()]
		for i, task := range b.tasks {
			copy(b.staging[i*neurons:], task.tables.Frame(task.Drive, step))
		}
		glcore.Upload(q, b.drive, b.staging)
	}
	if step < (frames-1)*frameSteps {
		return roundUp(step+1, frameSteps)
	}
	return b.end
}

func (b *denseBatch) collect(segment int, report []uint32) error {
	header, rows := headerOf(report), report[reportHeaderWords:]
	if err := header.check(b.counted[segment%2]); err != nil {
		return err
	}
	first, end := b.span(segment)
	if b.diverged = max(b.diverged, header.divergedTrial); b.diverged != 0 {
		return b.stop(end == b.end)
	}
	for step := first; step < end; step++ {
		b.record(step, rows[(step-first)*b.rowWords():])
	}
	// A step's samples give the values of the step before.
	from, to := max(first-1, b.first), end-flag(end < b.end)
	samples, stride := rows[min(len(rows), (from+1-first)*b.rowWords()+b.samplesAt()):], b.rowWords()
	for trial, task := range b.tasks {
		for i := range b.probes[trial] {
			values := task.response.Voltage[i*(b.end-b.first):][from-b.first : to-b.first]
			b.observe(task, &b.probes[trial][i], from, values, func(i, sample int) uint32 { return samples[i*stride+sample] })
		}
	}
	if end == b.end && b.keepsState {
		return b.device.gl.Do(b.readFinalStates)
	}
	return nil
}

// stop gives the first trial that has diverged its error, unless one before it may yet diverge.
func (b *denseBatch) stop(ended bool) error {
	trial := int(^b.diverged)
	if trial > 0 && !ended {
		return nil
	}
	diverged, err := b.divergence(trial)
	if err != nil {
		return err
	}
	if b.tasks[trial].err == nil {
		b.tasks[trial].err = diverged
	}
	return errStopped
}

// record adds a step's row to the responses.
func (b *denseBatch) record(step int, row []uint32) {
	layers, neurons := len(b.layers), b.tables.Neurons
	for trial, task := range b.tasks {
		span := &b.spans[trial]
		bin := task.tables.Bin(step) - span.FirstBin
		for l, count := range row[trial*layers:][:layers] {
			task.response.Traces[l*span.Bins+bin] += count
		}
	}
	for cell := range bitwords.Ones(row[b.bitsAt():b.samplesAt()]) {
		trial, spike := cell/neurons, wiring.Spike{Step: uint32(step), Neuron: uint32(cell % neurons)}
		task := b.tasks[trial]
		if task.Spikes {
			task.response.Spikes = append(task.response.Spikes, spiking.Spike(spike))
		}
		if b.spans[trial].KeepsState && step+task.tables.Slots > b.end {
			b.underWay[trial] = append(b.underWay[trial], spike)
		}
	}
}

func (b *denseBatch) readFinalStates(q *glcore.Queue) error {
	for trial, task := range b.tasks {
		if !b.spans[trial].KeepsState {
			continue
		}
		state := b.readState(q, task.tables, b.end, b.finals[0].Range(4*trial*b.stateWords, 0), b.finals[1].Range(4*b.synapsesAt[trial], 0))
		var earlier []wiring.Spike
		if task.From != nil {
			earlier = task.From.Spikes
		}
		state.Spikes, task.response.State = append(task.tables.UnderWay(earlier, b.end), b.underWay[trial]...), state
	}
	return nil
}
