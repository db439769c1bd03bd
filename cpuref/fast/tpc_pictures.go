package fast

import (
	"math"
	"slices"

	"github.com/striate-sim/striate/internal/base/isa"
	"github.com/striate-sim/striate/internal/engine/tpckernel"
	"github.com/striate-sim/striate/internal/engine/wiring"
)

// spikePictures delivers spikes where the awake neurons crowd together. It keeps a picture of each
// layer's spikes for each recent step, and adds a shifted one for each tap, 128 cells at a time.
// Nothing is listed for each synapse, and no sum is read back from memory for each event.
type spikePictures struct {
	level    isa.Level
	canvases []canvas     // By layer.
	outlines []outline    // By layer.
	outward  []wiring.Tap // Scratch space.
	frames   []tpckernel.Frame
	dots     []uint32 // By column.

	ring          []uint8
	at, slotBytes int  // The start of the slot that is drawn next, and its length.
	begun         bool // A neuron has fired.

	taps        []int32
	tallies     []tpckernel.Tally
	counts      []uint8
	earlier     []uint8 // The counts of the step before.
	firstCounts []int32 // By set of taps.
	windows     []tpckernel.Window
	weighings   []tpckernel.Weighing
	sums        []uint16

	placeStore, countStore, sumStore []uint64
}

// buildPictures follows layOutPictures.
func (w *sheetWorker) buildPictures() {
	s, p := &w.sparse, &w.sparse.pictures
	p.level, p.at, p.begun = w.level, (s.Slots-1)*p.slotBytes, false // The first slot to be drawn is the last.
	p.ring = zeroed[uint8](&w.ring, s.Slots*p.slotBytes)
	p.sums = zeroed[uint16](&p.sumStore, s.Channels*s.columns+tpckernel.WindowCells)
	p.frames, p.windows, p.dots = p.frames[:0], p.windows[:0], slices.Grow(p.dots[:0], s.columns)[:s.columns]
	for l := range s.layers {
		if len(s.layers[l].cells) > 0 {
			p.place(&p.canvases[l], &s.layers[l], s.Grid().Patches[l])
		}
	}
	p.taps, p.tallies, p.weighings = p.taps[:0], p.tallies[:0], p.weighings[:0]
	p.firstCounts = p.firstCounts[:0]
	var end int32
	for _, set := range s.tapSets {
		var first int32
		if source := &p.canvases[set.source]; source.Quarter > 0 {
			first, end = p.follow(&set.recipe, source, end)
		}
		p.firstCounts = append(p.firstCounts, first)
	}
	p.taps = append(p.taps, make([]int32, -len(p.taps)&7)...)
	counts := zeroed[uint8](&p.countStore, 2*int(end+tpckernel.PictureVector))
	p.counts, p.earlier = counts[:len(counts)/2], counts[len(counts)/2:]
	for _, in := range s.inflows {
		target := &p.canvases[in.layer]
		w := tpckernel.Weighing{FirstWindow: target.firstWindow, EndWindow: target.endWindow, Sums: int32(in.channel * s.columns)}
		later := 0 // The taps of the sets after the first.
		for _, term := range in.terms {
			if set := &s.tapSets[term.set]; p.canvases[set.source].Quarter > 0 {
				w.Counts[w.Sets], w.Weights[w.Sets] = p.firstCounts[term.set], term.weight
				if w.Sets++; w.Sets > 1 {
					later += len(set.taps)
					w.Alike = (w.Sets == 2 || w.Alike) && term.weight == w.Weights[1] && later <= math.MaxUint8
				}
			}
		}
		if w.Sets > 0 && target.Quarter > 0 {
			p.weighings = append(p.weighings, w)
		}
	}
}

// place gives each of a layer's neurons its dot, and a place in a window.
func (p *spikePictures) place(c *canvas, layer *packedLayer, patch wiring.Patch) {
	placing := tpckernel.Placing{
		Origin: int32(patch.Origin), Stride: int32(patch.Stride), Cut: int32(patch.Stride) - c.stride, Corner: c.corner, Start: c.Start, Quarter: c.Quarter,
	}
	places, first := stale[int32](&p.placeStore, len(layer.cells)+tpckernel.WindowCells)[:len(layer.cells)], len(p.windows)
	placing.Place(p.level, p.dots[layer.first:], places, layer.cells)
	most := min(len(places), int(tpckernel.Fields*c.Quarter/tpckernel.WindowCells))
	p.windows = slices.Grow(p.windows, most)[:first+most]
	p.windows = p.windows[:first+tpckernel.Cover(p.level, p.windows[first:], places, layer.first)]
	p.frames, c.firstWindow, c.endWindow = append(p.frames, c.Frame), int32(first), int32(len(p.windows))
}

// follow adds the tallies of a recipe, with counts from a place on. It returns where the whole set's start, and where all end.
func (p *spikePictures) follow(r *recipe, c *canvas, start int32) (first, end int32) {
	cells, move := tpckernel.Fields*c.Quarter, r.dy*c.stride+r.dx
	margin := int32(roundUp(int(max(move, -move)), tpckernel.PictureVector))
	kept := start + margin
	first, end = kept, kept+cells+margin

	// The next step also reads counts from beyond one end of the canvas.
	beyond, outward := tpckernel.Tally{From: -margin, Counts: kept - margin}, p.outward[:0]
	if move < 0 {
		beyond = tpckernel.Tally{From: c.Quarter, Counts: kept + c.Quarter}
	}
	for _, tap := range r.kept {
		if r.leadsAgainst(tap, c.stride) {
			outward = append(outward, tap)
		}
	}
	if p.outward = outward; len(outward) > 0 {
		p.addTallies(c, outward, beyond, margin)
	}

	if r.kind == tpckernel.Doubled {
		p.addTallies(c, r.kept, tpckernel.Tally{Counts: kept}, c.Quarter)
		first, end = end, end+cells
	}
	p.addTallies(c, r.taps, tpckernel.Tally{Kind: r.kind, Counts: first, Present: kept, Earlier: kept - move}, c.Quarter)
	return first, end
}

// addTallies completes a tally for some taps and so many bytes of a canvas, and adds it in as many parts as it needs.
func (p *spikePictures) addTallies(c *canvas, taps []wiring.Tap, t tpckernel.Tally, bytes int32) {
	t.FirstTap, t.EndTap, t.Quarter = int32(len(p.taps)), int32(len(p.taps)+len(taps)), c.Quarter
	for _, tap := range taps {
		p.taps = append(p.taps, int32(len(p.ring))-tap.Delay*int32(p.slotBytes)+c.Start-tap.DY*c.stride-tap.DX)
	}
	vectors := bytes / tpckernel.PictureVector
	for parts := (vectors-1)/tpckernel.MaxTallyVectors + 1; parts > 0; parts-- {
		t.Vectors = vectors / parts
		p.tallies, vectors = append(p.tallies, t), vectors-t.Vectors
		done := t.Vectors * tpckernel.PictureVector
		t.From, t.Counts, t.Present, t.Earlier = t.From+done, t.Counts+done, t.Present+done, t.Earlier+done
	}
}

func (p *spikePictures) arriving() []uint16 { return p.sums }

// send implements [delivery]. Until the first spike all pictures are blank, and time need not move.
func (p *spikePictures) send(spiking []int32) {
	if p.begun = p.begun || len(spiking) > 0; !p.begun || len(p.weighings) == 0 {
		return
	}
	tpckernel.Draw(p.level, p.ring[p.at:], p.frames, p.dots, spiking)
	p.counts, p.earlier = p.earlier, p.counts
	tpckernel.Count(p.level, p.counts, p.earlier, p.ring, p.taps, p.slotBytes, p.tallies)
	tpckernel.Weigh(p.level, p.sums, p.counts, p.windows, p.weighings)
	if p.at += p.slotBytes; p.at == len(p.ring) {
		p.at = 0
	}
}
