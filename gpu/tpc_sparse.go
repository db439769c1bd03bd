package gpu

import (
	"context"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/striate-sim/striate/internal/base/isa"
	"github.com/striate-sim/striate/internal/base/parallel"
	"github.com/striate-sim/striate/internal/engine/activeset"
)

const (
	// selectionChunk is the number of trials whose awake neurons are chosen between looks at
	// whether a batch is full.
	selectionChunk = 256
	// mostSparseTrials fill any device. Beyond them, smaller batches let it start sooner.
	mostSparseTrials = 2048
	// sparseBatchesInFlight lets one batch's copies, and the shapes that have few trials,
	// overlap another's kernel.
	sparseBatchesInFlight = 3
)

// runSparse tries the tasks whose awake neurons fit in a work group, and marks as done
// those for which the proof held. A task that fired too fast is tried with the next limit.
func (d *Device) runSparse(ctx context.Context, tasks []*sheetTask) error {
	tasks = slices.DeleteFunc(slices.Clone(tasks), func(task *sheetTask) bool { return activeset.For(task.Trial) == nil })
	for _, limit := range activeset.Limits {
		if err := d.attempt(ctx, tasks, limit); err != nil {
			return err
		}
		tasks = slices.DeleteFunc(tasks, func(task *sheetTask) bool { return task.sparse.failures != overLimit })
	}
	return nil
}

// attempt chooses the awake neurons on all cores, and starts each batch as soon as it is
// full, so that the device works while the host chooses.
func (d *Device) attempt(ctx context.Context, tasks []*sheetTask, limit float32) error {
	running, ctx := errgroup.WithContext(ctx)
	running.SetLimit(1 + sparseBatchesInFlight)
	running.Go(func() error {
		sets, waiting := slices.Repeat([]activeset.Set{{Level: isa.Default()}}, parallel.Threads(0)), []*sheetTask(nil)
		for rest := tasks; len(rest) > 0; {
			chunk := rest[:min(len(rest), selectionChunk)]
			rest = rest[len(chunk):]
			err := parallel.For(ctx, len(sets), len(chunk), func(worker, i int) error {
				chunk[i].sparse = planSparse(d.gl.Limits, chunk[i], &sets[worker], limit)
				return nil
			})
			if err != nil {
				return err
			}
			waiting = d.startBatches(ctx, running, append(waiting, chunk...), len(rest) == 0)
		}
		return nil
	})
	return running.Wait()
}

// startBatches starts the batches that are full, or all at the end, and returns the tasks
// that still wait for one.
func (d *Device) startBatches(ctx context.Context, running *errgroup.Group, tasks []*sheetTask, end bool) (waiting []*sheetTask) {
	shapes, groups := groupBy(tasks, func(task *sheetTask) (sparseShape, bool) { return task.sparse.shape, task.sparse.neurons != nil })
	for _, shape := range shapes {
		group := groups[shape]
		for len(group) > 0 && ctx.Err() == nil {
			batch := group[:d.fitSparse(shape, group)]
			if len(batch) == len(group) && !end {
				break
			}
			group = group[len(batch):]
			running.Go(func() error {
				return halving(batch, func(batch []*sheetTask) error { return d.runSparseBatch(ctx, batch) })
			})
		}
		waiting = append(waiting, group...)
	}
	return waiting
}

func (d *Device) runSparseBatch(ctx context.Context, tasks []*sheetTask) error {
	b := newSparseBatch(tasks)
	elapsed, err := d.pipeline(ctx, b)
	segments, _ := b.extent()
	d.sparsePace.observe(len(tasks)*b.work(), elapsed/time.Duration(segments))
	return err
}

// fitSparse returns how many of the first tasks fit the device's blocks and pace: at least one.
func (d *Device) fitSparse(shape sparseShape, tasks []*sheetTask) int {
	const mostBytes = 128 << 20
	trialBytes := 4 * max(shape.stateWords(), shape.reportWords(), 2*(1+shape.columns()))
	paced := d.sparsePace.work() / shape.work()
	if d.gl.Software() { // It has no watchdog, and needs a trial for each of its threads.
		paced = roundUp(max(1, paced), parallel.Threads(0))
	}
	n := min(len(tasks), paced, mostSparseTrials, min(mostBytes, d.gl.BlockBytes)/trialBytes)
	texels := 0
	for i, task := range tasks[:n] {
		if texels += len(task.sparse.awakeMap) + 1; i == 0 || task.tables != tasks[i-1].tables {
			texels += len(task.sparse.circuit)
		}
		if texels > d.gl.Texels {
			return max(1, i)
		}
	}
	return max(1, n)
}
