//go:build unix

package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strconv"

	"github.com/striate-sim/striate/bench/internal/measure"
	"github.com/striate-sim/striate/bench/internal/workload"
	"github.com/striate-sim/striate/internal/backend"
	"github.com/striate-sim/striate/internal/base/param"
	"github.com/striate-sim/striate/models/spiking"
)

// runNetwork times "striate run network" on cpu. With 0 threads it has all cores.
func (s *session) runNetwork(ctx context.Context, network spiking.Network, threads int, watch watcher) (measure.Seconds, error) {
	cmd := exec.CommandContext(ctx, s.striate, "run", "network", "--out", s.output(), "--backend", backend.CPU, "--seed", "0", "--set", "network=custom")
	network.Layers, network.Projections = slices.Clone(network.Layers), slices.Clone(network.Projections)
	for i := range network.Layers {
		network.Layers[i].SetDefaults()
	}
	for i := range network.Projections {
		network.Projections[i].SetDefaults()
	}
	for _, field := range param.Fields(&network) {
		cmd.Args = append(cmd.Args, "--set", field.Key+"="+field.Value)
	}
	if threads > 0 {
		cmd.Args, cmd.Env = append(cmd.Args, "--threads", strconv.Itoa(threads)), append(os.Environ(), "GOMAXPROCS="+strconv.Itoa(threads))
	}
	if err := os.RemoveAll(s.output()); err != nil {
		return measure.Seconds{}, err
	}
	return timeCommand(cmd, watch)
}

// cortexLoad is one call on the sheet "cortex".
type cortexLoad struct {
	side     int
	duration float64 // ms
	threads  int
}

// raceCortex times two calls in turn, and also returns the traces of each.
func (s *session) raceCortex(ctx context.Context, repeats int, storage spiking.Storage, loads [2]cortexLoad) (g growth, traces [2][]uint32, err error) {
	var sides [2]side
	for i, l := range loads {
		network := workload.Cortex(l.side, l.duration)
		for k := range network.Projections {
			network.Projections[k].Storage = storage
		}
		sides[i] = side{1, func() (measure.Seconds, error) {
			seconds, err := s.runNetwork(ctx, network, l.threads, watchMemory(&g.Costs[i].PeakBytes))
			if err == nil {
				traces[i], err = s.traces()
			}
			return seconds, err
		}}
	}
	timings, factor, err := race(repeats, sides)
	g.Backend, g.Time, g.Costs[0].timing, g.Costs[1].timing = backend.CPU, factor, timings[0], timings[1]
	return g, traces, err
}

// measureCortexGrowth gives the sheet ten times its duration, and ten times its neurons and
// synapses. By default the two sizes hold their synapses differently, so they are also compared alike.
func measureCortexGrowth(ctx context.Context, s *session, _ row) error {
	const side, tenfold = workload.CortexSide, 474
	sizes := [2]cortexLoad{{side, 100, 1}, {tenfold, 100, 1}}
	for _, c := range []struct {
		axis, work string
		storage    spiking.Storage
		loads      [2]cortexLoad
	}{
		{"duration", "500 → 5,000 ms", spiking.Auto, [2]cortexLoad{{side, 500, 1}, {side, 5000, 1}}},
		{"neurons", "28,125 → 280,845 neurons, 500 ms", spiking.Auto, [2]cortexLoad{{side, 500, 1}, {tenfold, 500, 1}}},
		{"neurons", "28,125 → 280,845 neurons, 2,000 ms", spiking.Auto, [2]cortexLoad{{side, 2000, 1}, {tenfold, 2000, 1}}},
		{"neurons", "28,125 → 280,845 neurons, synapses stored", spiking.Stored, sizes},
		{"neurons", "28,125 → 280,845 neurons, synapses regenerated", spiking.Regenerated, sizes},
	} {
		g, _, err := s.raceCortex(ctx, min(s.repeats, 3), c.storage, c.loads)
		if err != nil {
			return err
		}
		g.Axis, g.Work = c.axis, "`cortex`, "+c.work
		s.Scaling = append(s.Scaling, g)
	}
	return nil
}

// measureMillion runs a million neurons on one thread and on two.
func measureMillion(ctx context.Context, s *session, r row) error {
	const side, duration = 900, 100
	g, traces, err := s.raceCortex(ctx, s.repeats, spiking.Auto, [2]cortexLoad{{side, duration, 1}, {side, duration, 2}})
	if err == nil && !slices.Equal(traces[0], traces[1]) {
		err = errors.New("one thread and two gave different traces")
	}
	if err == nil {
		s.Threads = append(s.Threads, threading{fmt.Sprintf("%s, %d ms", r.work, duration), g.Costs})
	}
	return err
}
