package gpu

import (
	"github.com/striate-sim/striate/gpu/internal/glcore"
	"github.com/striate-sim/striate/internal/engine/activeset"
	"github.com/striate-sim/striate/internal/engine/wiring"
	"github.com/striate-sim/striate/internal/numeric/bitwords"
	"github.com/striate-sim/striate/models/tpc"
)

// farAway is the place of a spare column, out of every sender's reach. It has no drive and
// gets no input, so it stays at rest.
const farAway = 1 << 30

// sparseBatch is the host's side of shaders/sheet_awake.glsl.
type sparseBatch struct {
	sparseShape
	tasks  []*sheetTask
	tables []uint32
	trials []awakeNeuron

	program glcore.Program
	buffers [3]glcore.Buffer // Tables, trials and states.
}

// newSparseBatch packs tasks whose plans have one shape.
func newSparseBatch(tasks []*sheetTask) *sparseBatch {
	b := &sparseBatch{sparseShape: tasks[0].sparse.shape, tasks: tasks}
	b.trials = make([]awakeNeuron, 0, len(tasks)*(b.columns()+1))
	circuits := map[*wiring.Tables]int{}
	for _, task := range tasks {
		plan := &task.sparse
		if _, packed := circuits[task.tables]; !packed {
			circuits[task.tables], b.tables = len(b.tables), append(b.tables, plan.circuit...)
		}
		place := circuits[task.tables]
		if plan.awakeMap != nil {
			place, b.tables = len(b.tables), append(append(b.tables, uint32(place)), plan.awakeMap...)
		}
		b.trials = append(append(b.trials, awakeNeuron{uint32(place), plan.limit}), plan.neurons...)
		for range b.columns() - len(plan.neurons) {
			b.trials = append(b.trials, awakeNeuron{place: farAway})
		}
		task.done, plan.failures = true, 0 // Until a report says otherwise.
	}
	return b
}

func (b *sparseBatch) extent() (segments, reportWords int) {
	return ceilDiv(b.steps, b.segmentSteps), len(b.tasks) * b.reportWords()
}

func (b *sparseBatch) allocate(q *glcore.Queue) {
	file, defines := b.kernel.source(b.sparseShape)
	defines["LANES"], defines["PER_LANE"] = b.lanes, b.perLane
	b.program = q.Program(file, defines)
	b.buffers = [3]glcore.Buffer{glcore.NewFilled(q, b.tables), glcore.NewFilled(q, b.trials), q.NewBuffer(4 * len(b.tasks) * b.stateWords())}
}

func (b *sparseBatch) free(q *glcore.Queue) { q.Free(b.buffers[:]...) }

func (b *sparseBatch) span(segment int) (first, steps int) {
	first = segment * b.segmentSteps
	return first, min(b.segmentSteps, b.steps-first)
}

func (b *sparseBatch) submit(q *glcore.Queue, segment int, report glcore.Buffer) {
	first, steps := b.span(segment)
	arguments := words(first, steps, b.reportWords(), b.stepWords(), b.layers, b.stateWords(), b.kernel.mostSpikes(b.sparseShape), flag(first+steps < b.steps))
	q.Use(b.program, arguments, b.buffers[1], report, b.buffers[2])
	q.UseTexels(b.buffers[0])
	q.Dispatch(len(b.tasks), 1)
	q.Barrier()
}

func (b *sparseBatch) collect(segment int, reports []uint32) error {
	first, steps := b.span(segment)
	for i, task := range b.tasks {
		report := reports[i*b.reportWords():]
		switch {
		case int(report[0]) != steps:
			return errUnfinished
		case !task.done: // It failed in an earlier segment.
		case report[1] != 0:
			task.sparse.failures = report[1]
			task.restart()
		default:
			b.record(task, first, report[2:][:steps*b.stepWords()])
		}
	}
	return nil
}

// record adds the results of the steps from the given one on to a task's response.
func (b *sparseBatch) record(task *sheetTask, step int, results []uint32) {
	t, proof := task.tables, activeset.For(task.Trial)
	for ; len(results) > 0; step, results = step+1, results[b.stepWords():] {
		bin := t.Bin(step)
		for l, count := range results[:b.layers] {
			task.response.Traces[l*t.Bins+bin] += count
		}
		for column := range bitwords.Ones(results[b.layers:b.stepWords()]) {
			place := task.sparse.neurons[column].place
			neuron := proof.Neuron(int(place>>cellIndexBits), int32(place%(1<<cellIndexBits)))
			task.response.Spikes = append(task.response.Spikes, tpc.Spike{Step: uint32(step), Neuron: neuron})
		}
	}
}
