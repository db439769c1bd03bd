package fast

import (
	"slices"
	"unsafe"

	"github.com/striate-sim/striate/cpuref/fast/internal/cache"
	"github.com/striate-sim/striate/internal/engine/tpckernel"
	"github.com/striate-sim/striate/internal/engine/wiring"
)

// flights is the spikes that are under way in a listed projection. Holding spikes and not sums
// keeps the sums in the cache. The synapses are not in it, so the loops here are written for
// many loads at once: no branch depends on what one of them brings.
type flights struct {
	*listedPart
	// recent[step mod len] has the spikes of a step. Its length is a power of two.
	recent [][]flight
	due    []arrival
	staged []uint64 // Room for targets.
	queues *queues  // Unless nil, these take most spikes.
}

// flight is a spike, with the groups that it has yet to reach.
type flight struct{ group, end, source uint32 }

// arrival is a spike at a group of synapses.
type arrival struct{ first, count, source, delay uint32 }

func newFlights(part *listedPart) *flights {
	steps := 1
	for len(part.delays) > 0 && steps < int(part.delays[len(part.delays)-1]) {
		steps *= 2
	}
	return &flights{listedPart: part, recent: make([][]flight, steps)}
}

// resume takes in a spike of an earlier step, with the groups that are due from some step on.
func (f *flights) resume(source uint32, step, from int) {
	if from-step <= len(f.recent) {
		group, end := f.GroupFrom(int(source), from-step)
		f.recent[step%len(f.recent)] = append(f.recent[step%len(f.recent)], flight{group, end, source})
	}
}

// longestFetch is the most targets of a spike that are fetched ahead.
const longestFetch = 2048

// launch takes in the spikes of a step.
func (f *flights) launch(step int, spiking []uint32) {
	slot := &f.recent[step&(len(f.recent)-1)]
	launched := slices.Grow((*slot)[:0], len(spiking))[:len(spiking)]
	for i, source := range spiking {
		launched[i] = flight{f.Rows[source], f.Rows[source+1], source}
	}
	if *slot = launched; len(f.delays) == 1 {
		return
	}
	// A row comes from memory much faster in one piece than group by group.
	for _, spike := range launched {
		cache.Fetch(f.Groups[spike.group:spike.end])
	}
	for _, spike := range launched {
		first := f.Groups[spike.group].First
		if end := min(f.Groups[spike.end].First, first+longestFetch); f.Wide != nil {
			cache.Fetch(f.Wide[first:end])
		} else {
			cache.Fetch(f.Narrow[first:end])
		}
	}
	if f.queues != nil && f.Wide != nil {
		*slot = enqueue(f, f.Wide, step, launched)
	} else if f.queues != nil {
		*slot = enqueue(f, f.Narrow, step, launched)
	}
}

// arrive returns what is due for the kernel of a step. It stays valid until the next call.
func (f *flights) arrive(step int) []arrival {
	due := f.due[:0]
	for _, delay := range f.delays[min(1, len(f.delays)):] {
		cache.FetchEach(f.Groups, 1, f.recent[(step-int(delay))&(len(f.recent)-1)], false)
	}
	for _, delay := range f.delays {
		if waiting := f.recent[(step-int(delay))&(len(f.recent)-1)]; len(waiting) > 0 {
			n := len(due)
			due = slices.Grow(due, len(waiting))[:n+len(waiting)]
			due = due[:n+reachGroups(due[n:], waiting, f.Groups, delay)]
		}
	}
	f.due = due
	return due
}

// reachGroups lists the flights whose next group has the delay, and moves them on.
//
//go:noinline // On its own the loop keeps everything in registers.
func reachGroups(due []arrival, waiting []flight, groups []wiring.Group, delay int32) (n int) {
	for i := range waiting {
		f := &waiting[i]
		var left, reached uint32
		if f.group < f.end {
			left = 1
		}
		group := groups[f.group]
		if group.Delay == delay {
			reached = left
		}
		f.group += reached
		due[n] = arrival{group.First, groups[f.group].First - group.First, f.source, uint32(delay)}
		n += int(reached)
	}
	return n
}

// deliverDue adds to a band what the listed and sampled projections bring for the next step.
func (d *run[T]) deliverDue(band int) {
	for _, f := range d.listed[band] {
		due := f.arrive(d.step + 1)
		if len(due) == 0 && f.queues == nil {
			continue
		}
		switch sums := d.sums(d.step+1, f.Target, f.Channel)[f.first:]; {
		case d.Noise != nil:
			d.addNoisyGroups(sums, f.listedPart, due)
		case f.Wide != nil:
			addGroups(sums, f, f.Wide, due, d.step+1)
		default:
			addGroups(sums, f, f.Narrow, due, d.step+1)
		}
	}
	for _, s := range d.sampled[band] {
		d.deliverSampled(s)
	}
}

const (
	// burst is the most targets that are copied at once, whether a group has that many or not.
	burst = 32
	// stagedTargets is about the most that wait to be added. They stay in the first level of cache.
	stagedTargets = 2048
)

// addGroups first copies the targets of many groups side by side, and then adds in one long loop.
func addGroups[T tpckernel.Cell, I index](sums []T, f *flights, targets []I, due []arrival, step int) {
	if f.queues != nil {
		addAlike(sums, T(f.Weight), dequeue[I](f.queues, step))
	}
	if cache.FetchEach(targets, 1, due, true); f.Weights != nil {
		cache.FetchEach(f.Weights, 1, due, true)
		for _, a := range due {
			addEach(sums, f.Weights[a.first:][:a.count], targets[a.first:])
		}
		return
	}
	staged := stale[I](&f.staged, stagedTargets+burst)
	for len(due) > 0 {
		taken, n := stage(staged, targets, due)
		if taken == 0 { // The group is long, or the last of all.
			addAlike(sums, T(f.Weight), targets[due[0].first:][:due[0].count])
			taken = 1
		}
		addAlike(sums, T(f.Weight), staged[:n])
		due = due[taken:]
	}
}

// stage copies the targets of as many of the first groups as it can, and counts both.
//
//go:noinline
func stage[I index](staged, targets []I, due []arrival) (groups, n int) {
	for _, a := range due {
		first, count := int(a.first), int(a.count)
		if n+count+burst > len(staged) || first+count+burst > len(targets) {
			break
		}
		copyBursts(unsafe.Pointer(&staged[n]), unsafe.Pointer(&targets[first]), count*int(unsafe.Sizeof(targets[0])))
		groups, n = groups+1, n+count
	}
	return groups, n
}

// copyBursts copies at least so many bytes, 64 at a time.
func copyBursts(to, from unsafe.Pointer, bytes int) {
	for done := 0; done < bytes; done += 64 {
		from, to := (*[4][16]byte)(unsafe.Add(from, done)), (*[4][16]byte)(unsafe.Add(to, done))
		to[0] = from[0] // One assignment of all would call memmove.
		to[1] = from[1]
		to[2] = from[2]
		to[3] = from[3]
	}
}

//go:noinline
func addAlike[T tpckernel.Cell, I index](sums []T, weight T, targets []I) {
	base := unsafe.Pointer(unsafe.SliceData(sums)) // Every target is within the slot that holds the sums.
	at := func(target I) *T { return (*T)(unsafe.Add(base, uintptr(target)*unsafe.Sizeof(weight))) }
	for ; len(targets) > 4; targets = targets[4:] {
		*at(targets[0]) += weight
		*at(targets[1]) += weight
		*at(targets[2]) += weight
		*at(targets[3]) += weight
	}
	for _, target := range targets {
		*at(target) += weight
	}
}

//go:noinline
func addEach[T tpckernel.Cell, I index](sums []T, weights []uint32, targets []I) {
	for i, target := range targets[:len(weights)] {
		sums[target] += T(weights[i])
	}
}

func (d *run[T]) addNoisyGroups(sums []T, p *listedPart, due []arrival) {
	for _, a := range due {
		key := wiring.NewNoiseKey(d.trial.Seed, d.trial.ID, d.step+1-int(a.delay), d.Layers[p.Source].First+int(a.source), p.ID)
		for synapse := a.first; synapse < a.first+a.count; synapse++ {
			cell := p.TargetOf(synapse)
			sums[cell] += T(d.Noise.Apply(p.WeightOf(synapse), key, d.neuronOf(p.Target, p.first+cell)))
		}
	}
}
