package fast

import (
	"fmt"
	"reflect"
	"testing"

	"github.com/striate-sim/striate/cpuref"
	"github.com/striate-sim/striate/internal/base/isa"
	"github.com/striate-sim/striate/internal/engine/activeset"
	"github.com/striate-sim/striate/internal/engine/tpckernel"
	"github.com/striate-sim/striate/internal/engine/wiring"
	"github.com/striate-sim/striate/internal/numeric/rng"
	"github.com/striate-sim/striate/models/tpc"
)

// randomLayers returns up to four layers in two sizes, with projections among those of one size.
func randomLayers(random *rng.Stream) tpc.Network {
	network := tpc.Network{DT: []float64{1, 0.5}[random.IntN(2)], Duration: 45}
	sizes := [][2]int{{1 + random.IntN(45), 1 + random.IntN(30)}, {1 + random.IntN(12), 1 + random.IntN(50)}}
	for l := range 1 + random.IntN(4) {
		neuron := tpc.DefaultNeuron()
		neuron.Threshold -= float64(random.IntN(3) / 2) // Layers with the same constants are updated together.
		network.Layers = append(network.Layers, tpc.Layer{Name: fmt.Sprint(l), Width: sizes[l/3][0], Height: sizes[l/3][1], Neuron: neuron})
	}
	for range 1 + random.IntN(7) {
		source := random.IntN(len(network.Layers))
		p := tpc.Projection{
			Source: fmt.Sprint(source), Target: fmt.Sprint(max(source/3*3, random.IntN(min(3, len(network.Layers))))),
			Radius: []float64{2, 6, 12, 14}[random.IntN(4)], Weight: 0.05 * float64(1+random.IntN(3)), DelayPerCell: []float64{0, 1, 1, 4}[random.IntN(4)],
		}
		if p.Radius > 2 {
			p.Shape, p.Direction, p.Aperture = tpc.Sector, random.Uniform(0, 360), random.Uniform(20, 100)
			if random.IntN(3) > 0 { // Narrow sectors along the grid have taps in lines.
				p.Direction, p.Aperture, p.DelayPerCell = 45*float64(random.IntN(8)), random.Uniform(15, 40), network.DT
			}
		}
		if random.IntN(5) == 0 {
			p.Kind, p.Weight = tpc.Inhibitory, 40*p.Weight
		}
		p.SetDefaults()
		network.Projections = append(network.Projections, p)
	}
	return network
}

// slantedBand drives half the neurons in a band across each layer, so that rows differ in their extents.
func slantedBand(random *rng.Stream, t *wiring.Tables) []float32 {
	drive, slope, half := make([]float32, t.Neurons), random.Uniform(-1, 1), random.Uniform(1, 12)
	least, spread := random.Uniform(4, 5), float64(random.IntN(2))
	for _, layer := range t.Layers {
		for i, silent := 0, random.IntN(6) == 0; i < layer.Size() && !silent; i++ {
			off := float64(i%layer.Width-layer.Width/2) - slope*float64(i/layer.Width-layer.Height/2)
			if max(off, -off) < half && random.IntN(2) == 0 {
				drive[layer.First+i] = float32(least + spread*random.Float64())
			}
		}
	}
	return drive
}

// Pictures are used here whether or not they pay.
func TestPicturesDeliverAsTheReferenceDoes(t *testing.T) {
	worker, compared, kinds := new(sheetWorker), 0, map[tpckernel.TallyKind]int{}
	for i := range 150 {
		random := rng.New(0, "pictures", i)
		circuit, err := randomLayers(random).Compile()
		if err != nil {
			t.Fatal(err)
		}
		trial := tpc.Trial{Circuit: circuit, Drive: slantedBand(random, circuit.Tables()), Spikes: true}
		s, proof := &worker.sparse, activeset.For(&trial)
		worker.level, s.sparsePlan, s.picturePlan = isa.Supported()[i%len(isa.Supported())], newSparsePlan(circuit.Tables()), picturePlanOf(circuit.Tables())
		if proof == nil || s.picturePlan == nil || s.SumBytes > 2 || !s.set.Select(proof, trial.Drive, 3, circuit.Neurons()) {
			continue
		}
		if worker.pack(proof, s.set.Calm(proof, 3)); !s.layOutPictures() {
			t.Fatalf("case %d: the pictures do not fit", i)
		}
		worker.buildPictures()
		got := tpc.Response{Traces: make([]uint32, circuit.Layers()*circuit.Bins())}
		if (sparseRun{s, t.Context(), proof, &trial, &got}).deliveredBy(worker.level, &s.pictures) != proven {
			continue
		}
		want, err := cpuref.Backend{}.Simulate(t.Context(), []tpc.Trial{trial})
		if err != nil {
			t.Fatal(err)
		}
		for _, set := range s.tapSets {
			kinds[set.recipe.kind]++
		}
		if compared++; !reflect.DeepEqual(got.Spikes, want[0].Spikes) || !reflect.DeepEqual(got.Traces, want[0].Traces) {
			t.Errorf("case %d, %s: %d spikes differ from the reference's %d", i, worker.level, len(got.Spikes), len(want[0].Spikes))
		}
	}
	if compared < 100 || min(kinds[tpckernel.Plain], kinds[tpckernel.Doubled], kinds[tpckernel.Changed]) < 30 {
		t.Errorf("only %d cases were compared, with so many recipes of each kind: %v", compared, kinds)
	}
}

func TestNoTapWrapsRoundOntoAnAwakeNeuron(t *testing.T) {
	const width, height = 6, 5
	type neuron struct{ layer, x, y int }
	patch, outlines := wiring.Patch{Origin: 64, Stride: width + 3}, make([]outline, 2)
	for i := range 6000 {
		random, drives := rng.New(0, "fit", i), map[neuron]float32{}
		for l := range outlines {
			layer, share := packedLayer{}, random.Uniform(0, 0.3)
			for n := range width * height {
				if at := (neuron{l, n % width, n / width}); random.Float64() < share {
					drives[at] = float32(random.IntN(3))
					layer.cells, layer.drive = append(layer.cells, int32(patch.Origin+at.y*patch.Stride+at.x)), append(layer.drive, drives[at])
				}
			}
			outlines[l].trace(&layer, patch, height)
		}
		dx, dy := random.IntN(25)-12, random.IntN(13)-6
		size := layerSize{[]int{0, 1}, []tapRow{{noExtent.with(int32(dx)), 0, random.IntN(2), dy}}}
		corner, stride, cells := size.fit(outlines)
		targets := map[int]neuron{}
		for at := range drives {
			cell := at.y*stride + at.x
			if _, taken := targets[cell]; taken && at.layer == size.rows[0].target || cell < corner || cell >= corner+cells {
				t.Fatalf("case %d: %v has no cell of its own", i, at)
			} else if at.layer == size.rows[0].target {
				targets[cell] = at
			}
		}
		for from, drive := range drives {
			to, reached := targets[(from.y+dy)*stride+from.x+dx]
			if from.layer == 0 && drive > 0 && reached && (to.x != from.x+dx || to.y != from.y+dy) {
				t.Fatalf("case %d: with a stride of %d, the tap (%d, %d) leads from %v to %v", i, stride, dx, dy, from, to)
			}
		}
	}
}
