package tpckernel

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/striate-sim/striate/internal/base/isa"
	"github.com/striate-sim/striate/internal/engine/wiring"
)

// sameAtEveryLevel runs a kernel on the same random inputs with each instruction set,
// and compares what it returns with what the plain twin does.
func sameAtEveryLevel[R any](t *testing.T, run func(isa.Level, *rand.Rand) R) {
	t.Helper()
	for seed := range uint64(200) {
		want := run(isa.Portable, rand.New(rand.NewPCG(seed, 0)))
		for _, level := range isa.Supported()[1:] {
			if got := run(level, rand.New(rand.NewPCG(seed, 0))); !reflect.DeepEqual(got, want) {
				t.Fatalf("seed %d: %s gives\n%v\nand the plain twin\n%v", seed, level, got, want)
			}
		}
	}
}

func draw[T Cell | int32 | float32](r *rand.Rand, n int, low, high float64) []T {
	values := make([]T, n)
	for i := range values {
		values[i] = T(low + r.Float64()*(high-low))
	}
	return values
}

// randomNeurons returns n neurons. If they are inhibited, that comes after so many cells.
func randomNeurons(r *rand.Rand, n, inhibition int) Neurons {
	s := Neurons{Inhibition: inhibition * r.IntN(2), Calm: r.IntN(2) == 0, Unit: 1 + r.Float32(), Growth: 1.1, Limit: 2}
	s.Constants = &wiring.Constants{
		Rate: 0.005, Leak: 20, Rest: -70, Reset: -68, Threshold: -55, Potassium: -90, Decay: 0.975, Kick: 5,
		Reversal: [2]float32{60, -75}, Quantum: [2]float32{0.013, 0.3},
	}
	highest := []float64{-55, -69}[r.IntN(2)] // From the lower one, few fire at once, or none.
	s.Voltage, s.Potassium, s.Drive, s.Levels = draw[float32](r, n, -70, highest), draw[float32](r, n, 0, 9), draw[float32](r, n, 0, 9), draw[float32](r, n, 0, 1.3)
	for i := r.IntN(8); i > 0 && !s.Calm; i-- { // Conductances on both sides of where a step would overshoot.
		s.Potassium[r.IntN(n)], s.Drive[r.IntN(n)] = 130+60*r.Float32(), 1000*r.Float32()
	}
	s.Potassium[r.IntN(n)], s.Levels[r.IntN(n)] = 0, float32(math.Inf(1))
	return s
}

type stepped[T Cell] struct {
	Neurons
	cells         []T
	spiking, ends []int32
	counts        []uint32
}

func TestUpdate(t *testing.T) {
	type outcome struct{ fired, passed bool }
	outcomes := map[outcome]bool{}
	sameAtEveryLevel(t, func(level isa.Level, r *rand.Rand) stepped[uint16] {
		n := Lanes * (1 + r.IntN(9))
		s := stepped[uint16]{Neurons: randomNeurons(r, n, n+Lanes), cells: draw[uint16](r, 2*n+Lanes, 0, 300), spiking: make([]int32, n)}
		s.First, s.counts, s.Bins, s.Firing = r.Int32N(1000), draw[uint32](r, 5, 0, 9), draw[int32](r, n/Lanes, 0, 5), make([]int32, n/Lanes)
		s.spiking = s.spiking[:Update(level, &s.Neurons, s.cells, s.spiking, s.counts)]
		s.Passed, s.Firing = min(s.Passed, 1), nil
		outcomes[outcome{len(s.spiking) > 0, s.Passed != 0}] = true
		return s
	})
	if len(outcomes) != 3 {
		t.Errorf("the inputs should give silence, and spikes that keep and pass the limit, but gave %v", outcomes)
	}
}

func TestMatrixRing(t *testing.T) {
	stops := 0
	sameAtEveryLevel(t, func(level isa.Level, r *rand.Rand) stepped[uint8] {
		const slots = 6
		width := MatrixAlignment(slices.Max(isa.Supported())) * (1 + r.IntN(5))
		n := width - Lanes*r.IntN(2)
		s := stepped[uint8]{Neurons: randomNeurons(r, n, width)}
		ring := MatrixRing{Width: width, SlotCells: 2 * width, Reach: 2 * width * slots, Cells: make([]uint8, 2*width*(slots+r.IntN(12)))}
		for range 1 + r.IntN(3) {
			m := Matrix{Slots: draw[int32](r, 1+r.IntN(MaxCodes), 2, 2*slots)}
			for i := range m.Slots {
				m.Slots[i] *= int32(width)
			}
			m.Codes = draw[uint8](r, n*width, 0, float64(len(m.Slots)+1))
			ring.Matrices = append(ring.Matrices, m)
		}
		log := Log{Spikes: make([]int32, 40+n), Full: 40, Ends: make([]int32, 8)}
		for range 4 {
			ends := log.Ends[:ring.Run(level, &s.Neurons, &log, len(log.Ends))]
			s.ends, s.spiking = append(s.ends, ends...), append(s.spiking, log.Spikes[:ends[len(ends)-1]]...)
			if len(ends) < len(log.Ends) {
				stops++
			}
		}
		s.cells, s.Passed = ring.Cells, min(s.Passed, 1)
		return s
	})
	if stops == 0 {
		t.Error("no run stopped early")
	}
}

func TestRescalingKeepsLevelsInTheirUnit(t *testing.T) {
	n := Neurons{Levels: []float32{3 * 0x1p40, float32(math.Inf(1)), 0}, Unit: 0x1p41, Growth: 100}
	steps := n.Rescale()
	if n.Unit != 1 || n.Levels[0] != 1.5 || !math.IsInf(float64(n.Levels[1]), 1) || n.Levels[2] > 1e-9 || steps < 1 || math.Pow(100, float64(steps)) > 0x1p64 {
		t.Errorf("got %v in the unit %g, for %d steps", n.Levels, n.Unit, steps)
	}
}

func TestGreatest(t *testing.T) {
	sameAtEveryLevel(t, func(level isa.Level, r *rand.Rand) uint32 {
		words := draw[uint32](r, 1+r.IntN(100), 0, 1<<32)
		if got := Greatest(level, words); got != slices.Max(words) {
			t.Fatalf("%s gives %d for %v", level, got, words)
		}
		return 0
	})
}

func TestAbove(t *testing.T) {
	sameAtEveryLevel(t, func(level isa.Level, r *rand.Rand) []int32 {
		words := draw[uint32](r, 1+r.IntN(70), 0, 1<<32)
		indices := make([]int32, len(words))
		return indices[:Above(level, indices, words, words[r.IntN(len(words))])]
	})
}

func TestClassify(t *testing.T) {
	sameAtEveryLevel(t, func(level isa.Level, r *rand.Rand) []uint8 {
		width, side := Chunk*(1+r.IntN(3)), []float64{20, 60, MaxSide}[r.IntN(3)]
		table := Table{Left: uint8(TableWidth * r.IntN(3)), Rows: make([][TableWidth]uint8, BandRows*[]int{1, 2, 3, 13}[r.IntN(4)])}
		for y := range min(len(table.Rows), MaxSide) {
			table.Rows[y] = [TableWidth]uint8(draw[uint8](r, TableWidth, 0, MaxCodes+1))
		}
		matrix, ys := draw[uint8](r, width*(1+r.IntN(20)), 0, 256), draw[uint8](r, width, 0, side)
		for i := width - r.IntN(40); i < width; i++ {
			ys[i] = Nowhere
		}
		slices.Sort(ys)
		Classify(level, matrix, &table, draw[uint8](r, width, 0, side), ys)
		return matrix
	})
}

func TestAddLists(t *testing.T) {
	sameAtEveryLevel(t, func(level isa.Level, r *rand.Rand) []uint16 {
		lists := Lists{Starts: []int32{0}, Bursts: 1 + r.IntN(3), Shift: 15 + r.IntN(12)}
		var spiking []int32
		for neuron := range 1 + r.Int32N(6) {
			lists.Entries = append(lists.Entries, draw[Entry](r, BlockEntries*r.IntN(lists.Bursts*Burst+1), 0, 1<<32)...)
			lists.Starts = append(lists.Starts, int32(len(lists.Entries)))
			if neuron == 0 || r.IntN(2) == 0 {
				spiking = append(spiking, neuron)
			}
		}
		lists.Blocks = make([]int32, len(lists.Entries)/BlockEntries+lists.Bursts*Burst+Lookahead)
		ring := make([]uint16, 1<<(32-lists.Shift))
		AddLists(level, ring, r.IntN(len(ring)), &lists, spiking)
		return ring
	})
}

func testCollect[T Cell](t *testing.T, heaviest int) {
	sameAtEveryLevel(t, func(level isa.Level, r *rand.Rand) []T {
		weight := 1 + r.IntN(heaviest)
		cells, offsets := draw[T](r, Chunk*r.IntN(7), 0, 2), draw[int32](r, 1+r.IntN(min(MaxOffsets, int(^T(0)-1)/weight)), 0, 100)
		Collect(level, cells, draw[uint8](r, len(cells)+100, 0.9*r.Float64(), 2), offsets, uint32(weight))
		return cells
	})
}

func TestCollect(t *testing.T) {
	testCollect[uint8](t, 5)
	testCollect[uint16](t, 1000)
	testCollect[uint32](t, 1<<26)
}

func TestKeepAwake(t *testing.T) {
	sameAtEveryLevel(t, func(level isa.Level, r *rand.Rand) []Entry {
		strips := make([]Strip, 1+r.IntN(9))
		for i := range strips {
			strips[i] = Strip{[BlockEntries]Entry(draw[Entry](r, BlockEntries, 0, 1<<30)), r.Int32N(80) - 40, r.Uint32N(1 << BlockEntries)}
		}
		entries := make([]Entry, BlockEntries*len(strips))
		return entries[:KeepAwake(level, entries, draw[Entry](r, 100, 0, 1<<30), 45, strips)]
	})
}
