package gpu

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/striate-sim/striate/gpu/internal/glcore"
	"github.com/striate-sim/striate/internal/base/parallel"
	"github.com/striate-sim/striate/internal/base/ram"
	"github.com/striate-sim/striate/internal/engine/trialcheck"
	"github.com/striate-sim/striate/internal/engine/wiring"
	"github.com/striate-sim/striate/models/spiking"
)

// Simulate implements [spiking.Backend]. Trials of one shape share dispatches, even if
// their parameters differ, so pass many at once.
func (d *Device) Simulate(ctx context.Context, trials []spiking.Trial) ([]spiking.Response, error) {
	responses, err := trialcheck.Prepare(trials, d.hostBytes)
	if err != nil {
		return nil, err
	}
	tasks := make([]*sheetTask, len(trials))
	for i := range trials {
		tasks[i] = &sheetTask{index: i, Trial: &trials[i], tables: trials[i].Circuit.Tables(), response: &responses[i]}
	}
	if err := d.runSparse(ctx, tasks); err != nil {
		return nil, err
	}
	if err := d.runDense(ctx, tasks); err != nil {
		return nil, err
	}
	return responses, nil
}

// hostBytes returns about the host's memory that a trial of a circuit needs.
func (d *Device) hostBytes(t *wiring.Tables) float64 {
	staged := 4 * float64(profileOf(t).stateWords+profileOf(t).synapseWords+profileOf(t).wiringWords)
	if d.gl.Software() { // Its buffers are the host's memory.
		return staged + denseBytes(t)
	}
	return staged
}

// sheetTask is a trial on its way through the kernels.
type sheetTask struct {
	*spiking.Trial
	index    int
	tables   *wiring.Tables
	response *spiking.Response
	sparse   sparsePlan
	done     bool
	err      error // Why the trial itself fails.
}

// restart forgets what an abandoned attempt recorded.
func (t *sheetTask) restart() {
	clear(t.response.Traces)
	t.response.Spikes, t.done = nil, false
}

// groupBy sorts tasks by a key, in order of first appearance, without those that have none.
func groupBy[K comparable](tasks []*sheetTask, keyOf func(*sheetTask) (K, bool)) (keys []K, groups map[K][]*sheetTask) {
	groups = map[K][]*sheetTask{}
	for _, task := range tasks {
		if key, ok := keyOf(task); ok {
			if groups[key] == nil {
				keys = append(keys, key)
			}
			groups[key] = append(groups[key], task)
		}
	}
	return keys, groups
}

// inBatches runs tasks in batches of as many as fit returns, two at a time, so that
// one's copies overlap the other's kernels.
func inBatches(ctx context.Context, tasks []*sheetTask, fit func(rest []*sheetTask) int, run func([]*sheetTask) error) error {
	var mutex sync.Mutex
	take := func() (batch []*sheetTask) {
		mutex.Lock()
		defer mutex.Unlock()
		if len(tasks) > 0 {
			n := max(1, min(fit(tasks), len(tasks)))
			batch, tasks = tasks[:n], tasks[n:]
		}
		return batch
	}
	lanes := 2
	if fit(tasks) <= 1 { // Two such trials might not fit together.
		lanes = 1
	}
	return parallel.For(ctx, lanes, lanes, func(_, _ int) error {
		for batch := take(); batch != nil; batch = take() {
			if err := halving(batch, run); err != nil {
				return err
			}
		}
		return nil
	})
}

// halving splits a batch for as long as the device has no memory for it.
func halving(batch []*sheetTask, run func([]*sheetTask) error) error {
	err := run(batch)
	tooLarge := errors.Is(err, errTooLarge) && len(batch) > 1
	if !tooLarge && !errors.Is(err, glcore.ErrOutOfMemory) {
		return err
	}
	if len(batch) == 1 {
		return fmt.Errorf("one trial needs up to %s: %w", ram.Format(denseBytes(batch[0].tables)), err)
	}
	for _, task := range batch {
		task.restart()
	}
	if err := halving(batch[:len(batch)/2], run); err != nil {
		return err
	}
	return halving(batch[len(batch)/2:], run)
}

func roundUp(n, multiple int) int { return ceilDiv(n, multiple) * multiple }

func ceilDiv(n, divisor int) int { return (n + divisor - 1) / divisor }

func flag(set bool) int {
	if set {
		return 1
	}
	return 0
}

// words converts a kernel's arguments.
func words(values ...int) []uint32 {
	converted := make([]uint32, len(values))
	for i, value := range values {
		converted[i] = uint32(value)
	}
	return converted
}

// rowsOf arranges work groups in rows that no device finds too long.
func rowsOf(groups int) (x, y int) {
	y = ceilDiv(groups, glcore.MaxGroups)
	return ceilDiv(groups, y), y
}
