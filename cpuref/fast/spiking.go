package fast

import (
	"context"
	"sync"
	"unsafe"

	"github.com/striate-sim/striate/internal/base/isa"
	"github.com/striate-sim/striate/internal/base/parallel"
	"github.com/striate-sim/striate/internal/base/ram"
	"github.com/striate-sim/striate/internal/engine/activeset"
	"github.com/striate-sim/striate/internal/engine/trialcheck"
	"github.com/striate-sim/striate/internal/engine/wiring"
	"github.com/striate-sim/striate/models/spiking"
)

// pollSteps is how often a small trial looks for cancellation.
const pollSteps = 256

// Simulate implements [spiking.Backend]. Threads take whole trials, or share a large one.
func (b *Backend) Simulate(ctx context.Context, trials []spiking.Trial) ([]spiking.Response, error) {
	var workspace float64
	responses, err := trialcheck.Prepare(trials, func(t *wiring.Tables) float64 {
		workspace = max(workspace, trialBytes(t, b.level, b.threads))
		return workspace
	})
	if err != nil || len(trials) == 0 {
		return responses, err
	}
	workers := make([]*sheetWorker, ram.Copies(workspace, min(b.threads, len(trials))))
	for i := range workers {
		workers[i] = sheetWorkers.Get().(*sheetWorker)
		workers[i].level, workers[i].threads = b.level, b.threads/len(workers)
		defer sheetWorkers.Put(workers[i])
	}
	err = parallel.For(ctx, len(workers), len(trials), func(worker, i int) error {
		return workers[worker].simulate(ctx, i, &trials[i], &responses[i])
	})
	if err != nil {
		return nil, err
	}
	return responses, nil
}

// sheetWorker holds the memory that one thread reuses from trial to trial.
type sheetWorker struct {
	level   isa.Level
	threads int
	// The kernels' arrays. The ring is of words, and each path casts it to its cells.
	voltage, potassium, drive []float32
	fired, ring, picture      []uint64
	planes                    []uint32
	queueStores               [][]uint32
	queuesInUse               int
	sparse                    sparseTrial
}

var sheetWorkers = sync.Pool{New: func() any { return new(sheetWorker) }}

// simulate tries to leave the silent neurons out, and otherwise runs them all.
func (w *sheetWorker) simulate(ctx context.Context, index int, trial *spiking.Trial, response *spiking.Response) error {
	if proof := activeset.For(trial); proof != nil {
		for _, limit := range activeset.Limits {
			outcome := w.attempt(ctx, proof, limit, trial, response)
			if outcome == proven {
				return nil
			}
			clear(response.Traces)
			response.Spikes = nil
			if outcome != overLimit {
				break
			}
		}
	}
	if err := trialcheck.CheckDrive(index, trial); err != nil {
		return err
	}
	switch p := planOf(trial.Circuit.Tables(), w.level, w.threads); p.sumBytes {
	case 1:
		return runAll[uint8](ctx, w, p, trial, response)
	case 2:
		return runAll[uint16](ctx, w, p, trial, response)
	default:
		return runAll[uint32](ctx, w, p, trial, response)
	}
}

// stale returns n values of type T that start on a cache line, in the memory of store,
// which it replaces if that is too small. T must hold no pointers.
func stale[T, S any](store *[]S, n int) []T {
	if n == 0 {
		return nil
	}
	const line = 64
	var element T
	var stored S
	if need := (n*int(unsafe.Sizeof(element))+line)/int(unsafe.Sizeof(stored)) + 1; len(*store) < need {
		*store = ram.Large[S](need)
	}
	start := unsafe.Pointer(&(*store)[0])
	return unsafe.Slice((*T)(unsafe.Add(start, -uintptr(start)%line)), n)
}

// zeroed is stale, but returns zeros.
func zeroed[T, S any](store *[]S, n int) []T {
	before := len(*store)
	values := stale[T](store, n)
	if len(*store) == before { // Fresh memory is zero already, and costs nothing until used.
		clear(values)
	}
	return values
}

func roundUp(n, multiple int) int { return (n + multiple - 1) / multiple * multiple }
