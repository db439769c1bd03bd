package fast

import (
	"unsafe"

	"github.com/striate-sim/striate/internal/engine/wiring"
)

const (
	// leastQueuedSynapses is the size of a projection from which the synapses of the spikes that are
	// under way no longer stay in the cache.
	leastQueuedSynapses = 1 << 20
	// Queues may take 1/queuedShare of the memory that the targets do.
	queuedShare = 4
)

// queues holds, for each of the coming steps, the targets of the events that are due then.
//
// A spike that waits for its groups comes back to a different part of its row in each step, and
// waits for memory each time. Copied to queues, the row is read once and in order, and so is each queue.
type queues struct {
	store   []uint32 // Cast to the projection's type of target.
	room    int      // The targets that a step's queue takes. A burst more follow it.
	lengths []int    // By step, modulo their number, which is a power of two.
}

// newQueues returns nil unless the projection is large, and has several delays and one weight.
// The worker keeps their memory for the next part of a long trial.
func (w *sheetWorker) newQueues(part *listedPart, steps int) *queues {
	if part.Len() < leastQueuedSynapses || len(part.delays) < 2 || part.Weights != nil {
		return nil
	}
	// With an odd number of bursts, the queues do not evict each other.
	q := &queues{room: (part.Len()/queuedShare/steps/burst|1)*burst - burst, lengths: make([]int, steps)}
	words := steps * (q.room + burst)
	if part.Wide == nil {
		words /= 2
	}
	if w.queuesInUse == len(w.queueStores) {
		w.queueStores = append(w.queueStores, nil)
	}
	// These are not huge pages, so the ends of the queues cost no memory until they are used.
	store := &w.queueStores[w.queuesInUse]
	if w.queuesInUse++; len(*store) < words {
		*store = make([]uint32, words)
	}
	q.store = *store
	return q
}

func queued[I index](q *queues) []I {
	return unsafe.Slice((*I)(unsafe.Pointer(&q.store[0])), len(q.lengths)*(q.room+burst))
}

// enqueue copies the groups of a step's spikes to the queues. If one is full, that spike keeps
// the rest of its groups and stays in flight. It returns those spikes.
func enqueue[I index](f *flights, targets []I, step int, spikes []flight) []flight {
	q, waiting := f.queues, spikes[:0]
	store, longest := queued[I](q), f.delays[len(f.delays)-1]
	for _, spike := range spikes {
		spike.group += uint32(enqueueGroups(store, q.lengths, q.room, targets, f.Groups[spike.group:spike.end+1], step, longest))
		if spike.group < spike.end && f.Groups[spike.group].Delay <= longest {
			waiting = append(waiting, spike)
		}
	}
	return waiting
}

// enqueueGroups copies as many of the first groups as it can, and counts them. The last group only ends the one before.
//
//go:noinline // On its own the loop keeps everything in registers.
func enqueueGroups[I index](store []I, lengths []int, room int, targets []I, groups []wiring.Group, step int, longest int32) int {
	if int(groups[len(groups)-1].First)+burst >= len(targets) { // The last rows of all, from which a burst cannot be read.
		return 0
	}
	for i, next := range groups[1:] {
		group := groups[i]
		slot, count := (step+int(group.Delay))&(len(lengths)-1), int(next.First-group.First)
		length := lengths[slot]
		if length+count > room || group.Delay > longest {
			return i
		}
		copyBursts(unsafe.Pointer(&store[slot*(room+burst)+length]), unsafe.Pointer(&targets[group.First]), count*int(unsafe.Sizeof(targets[0])))
		lengths[slot] = length + count
	}
	return len(groups) - 1
}

// dequeue returns the targets that are due in a step, and empties its queue.
func dequeue[I index](q *queues, step int) []I {
	slot := step & (len(q.lengths) - 1)
	due := queued[I](q)[slot*(q.room+burst):][:q.lengths[slot]]
	q.lengths[slot] = 0
	return due
}
