//go:build unix

package main

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/striate-sim/striate/bench/internal/measure"
	"github.com/striate-sim/striate/bench/internal/workload"
	"github.com/striate-sim/striate/internal/backend"
	"github.com/striate-sim/striate/models/tpc"
)

// row is a measurement that --rows can name.
type row struct {
	name, work string
	// floor and aim are the ratios that the project holds itself to, or 0. Only the JSON has them.
	floor, aim float64
	measure    func(context.Context, *session, row) error
}

func rows() []row {
	const cpu, gpu = backend.CPU, backend.GPU
	bars := workload.Bars()
	strong := bars.With(func(p *tpc.Params) { p.Nu = 0.4 })
	noisy := bars.With(func(p *tpc.Params) { p.Noise = 1 })
	fine := bars.With(func(p *tpc.Params) { p.DT = 0.1 })
	dense, large := workload.Dots(40, 40, 1), workload.Dots(320, 320, workload.ContourShare)
	return append([]row{
		{"basic", "Basic trial, `cpu`, against Brian2", 50, 100,
			duel{sheet: bars, backend: cpu, trials: 20000, peerTrials: 256}.measure},
		{"driven", "Basic trial, `cpu`, against Brian2 cut down to the driven neurons", 5, 15,
			duel{sheet: bars, backend: cpu, trials: 20000, peerTrials: 64, drivenOnly: true}.measure},
		{"gpu", "Basic trial, `gpu`, against Brian2", 1.5, 4,
			duel{sheet: bars, backend: gpu, trials: 3000, peerTrials: 256}.measure},
		{"enhanced", "Enhanced network on MNIST, `cpu`, against `ref`", 15, 40, measureEnhanced},
		{"memory", "Column memory cycle, `cpu`, against `ref`", 8, 20, measureMemory},
		{"dense", "Every neuron driven, `cpu`, against Brian2", 1, 0,
			duel{sheet: dense, backend: cpu, trials: 1000, peerTrials: 16}.measure},
		{"strong", "Strong coupling (`nu=0.4`), `cpu`, against Brian2", 1, 0,
			duel{sheet: strong, backend: cpu, trials: 1000, peerTrials: 12}.measure},
		{"noise", "Synaptic noise (`noise=1`), `cpu`, against Brian2", 1, 0,
			duel{sheet: noisy, backend: cpu, trials: 1000, peerTrials: 60}.measure},
		{"fine-step", "Fine step (`dt=0.1`), `cpu`, against Brian2", 1, 0,
			duel{sheet: fine, backend: cpu, trials: 4000, peerTrials: 60}.measure},
		{"large", "320×320 sheet, `cpu`, against Brian2", 1, 0,
			duel{sheet: large, backend: cpu, trials: 60, peerTrials: 2}.measure},
		{name: "scaling-cpu", measure: scaling{backend: cpu, trials: 4000, sheetTrials: []int{60, 6}, shares: []float64{1, workload.ContourShare}}.measure},
		{name: "scaling-gpu", measure: scaling{backend: gpu, trials: 300, sheetTrials: []int{4}, shares: []float64{workload.ContourShare}}.measure},
	}, networkRows()...)
}

// gpuShare is the part of a network's duration that gpu runs, since software GL is slow.
const gpuShare = 0.1

func networkRows() []row {
	var cpu, gpu, commands []row
	for i, network := range workload.Networks() {
		work := func(share float64) string {
			return fmt.Sprintf("`%s`, %s ms", network.Name, measure.Count(int(share*network.Duration)))
		}
		whole := modelDuel{network, backend.CPU, 1}
		cpu = append(cpu, row{network.Name, work(1) + ", `cpu`, against Brian2", []float64{4, 8, 4, 2.5}[i], []float64{8, 15, 8, 5}[i], whole.measure})
		gpu = append(gpu, row{name: network.Name + "-gpu", work: work(gpuShare) + ", `gpu`, against Brian2", measure: modelDuel{network, backend.GPU, gpuShare}.measure})
		commands = append(commands, row{name: network.Name + "-command", work: work(1), measure: whole.measureCommand})
	}
	return slices.Concat(cpu, gpu, commands, []row{
		{name: "scaling-cortex", measure: measureCortexGrowth},
		{name: "million", work: "`cortex` with 1,012,500 neurons", measure: measureMillion},
	})
}

// groupOf returns the name that stands for a row and its like among the other networks.
func groupOf(name string) string {
	for _, network := range workload.Networks() {
		if kind, ok := strings.CutPrefix(name, network.Name); ok && (kind == "" || kind[0] == '-') {
			return "networks" + kind
		}
	}
	return name
}

func rowNames() (names []string) {
	for _, r := range rows() {
		if group := groupOf(r.name); !slices.Contains(names, group) && group != r.name {
			names = append(names, group)
		}
		names = append(names, r.name)
	}
	return names
}
