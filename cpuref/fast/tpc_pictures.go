package fast

import (
	"math"
	"slices"

	"github.com/striate-sim/striate/internal/base/isa"
	"github.com/striate-sim/striate/internal/engine/tpckernel"
	"github.com/striate-sim/striate/internal/engine/wiring"
)

// maxPictureBytes bounds the ring of pictures, so that a dot can hold an offset in it.
const maxPictureBytes = 1 << 24

// spikePictures delivers spikes where the awake neurons crowd together. It keeps a picture of each
// layer's spikes for each recent step, and adds a shifted one for each tap, 128 cells at a time.
// Nothing is listed for each synapse, and no sum is read back from memory for each event.
type spikePictures struct {
	level    isa.Level
	canvases []canvas // By layer.
	frames   []tpckernel.Frame
	dots     []uint32 // By column.

	// A slot of the ring starts with a blank, which the taps that fill up a triple read.
	ring          []uint8
	at, slotBytes int  // The start of the slot that is drawn next, and its length.
	begun         bool // A neuron has fired.

	taps        []int32
	tallies     []tpckernel.Tally
	counts      []uint8
	firstCounts []int32 // By set of taps.
	windows     []tpckernel.Window
	weighings   []tpckernel.Weighing
	sums        []uint16

	countStore, sumStore []uint64
}

// canvas is the part of a layer that its pictures show. Layers of one size show the same
// part, so that a tap between them is a fixed offset.
type canvas struct {
	box wiring.Box
	// stride is the cells from row to row. It leaves a margin, so that no tap wraps round into another row.
	stride int32
	tpckernel.Frame
	firstWindow, endWindow int32
}

// layOutPictures places the pictures, and returns false if they cannot serve or lists would be faster.
func (s *sparseTrial) layOutPictures(level isa.Level) bool {
	if s.picturePlan == nil || level != isa.AVX2 && level != isa.AVX512 {
		return false
	}
	p := &s.pictures
	p.canvases = append(p.canvases[:0], make([]canvas, len(s.layers))...)
	s.findBoxes()
	blank, bytes := 0, 0
	for l := range s.layers {
		if len(s.layers[l].cells) == 0 {
			continue
		}
		c, layer := &p.canvases[l], &s.Layers[l]
		width, height := c.box.Right-c.box.Left+1, c.box.Bottom-c.box.Top+1
		stride := width + s.Grid().Patches[l].Stride - layer.Width
		quarter := roundUp((height-1)*stride+width, tpckernel.Fields*tpckernel.PictureVector) / tpckernel.Fields
		var reach wiring.Box
		for i := range layer.Outgoing {
			reach = reach.Union(layer.Outgoing[i].Reach)
		}
		before, after := roundUp(reach.Bottom*stride+reach.Right, tpckernel.PictureVector), roundUp(-reach.Top*stride-reach.Left, tpckernel.PictureVector)
		c.stride, c.Frame = int32(stride), tpckernel.Frame{Start: int32(bytes + before), Quarter: int32(quarter), Before: int32(before), After: int32(after)}
		if blank, bytes = max(blank, quarter), bytes+before+quarter+after; (blank+bytes)*s.Slots > maxPictureBytes {
			return false
		}
	}
	for l := range p.canvases {
		p.canvases[l].Start += int32(blank)
	}
	p.slotBytes = blank + bytes
	return s.picturesPay()
}

// findBoxes sets each canvas to the smallest box round the awake neurons of all layers of its size.
func (s *sparseTrial) findBoxes() {
	canvases := s.pictures.canvases
	for l := range canvases {
		canvases[l].box = wiring.Box{Left: math.MaxInt32, Top: math.MaxInt32}
	}
	for l := range s.layers {
		cells, patch := s.layers[l].cells, s.Grid().Patches[l]
		if len(cells) == 0 {
			continue
		}
		rows, origin, stride := wiring.RowsOf(patch.Stride), int32(patch.Origin), int32(patch.Stride)
		left, right := stride, int32(0)
		for _, cell := range cells {
			x := cell - origin - stride*rows.Of(cell-origin)
			left, right = min(left, x), max(right, x)
		}
		box := &canvases[s.firstOfSize[l]].box
		*box = box.Union(wiring.Box{Left: int(left), Right: int(right), Top: int(rows.Of(cells[0] - origin)), Bottom: int(rows.Of(cells[len(cells)-1] - origin))})
	}
	for l := range canvases {
		canvases[l].box = canvases[s.firstOfSize[l]].box
	}
}

// picturesPay compares rough costs in processor cycles. A tap costs pictures about one for each
// vector and step. It costs lists about two for each awake sender, and two more for each spike
// that finds an awake target; the paper's neuron fires about once in 20 ms.
func (s *sparseTrial) picturesPay() bool {
	const setCost, spikesPerMS, crowding = 10, 0.05, 2 // A figure's neurons lie closer together than chance would put them.
	var pictures, lists float64
	for _, set := range s.tapSets {
		pictures += float64(s.Steps*(len(set.taps)+setCost)) * float64(s.pictures.canvases[set.source].Quarter/tpckernel.PictureVector)
	}
	for _, in := range s.inflows {
		share := crowding * float64(len(s.layers[in.layer].cells)) / max(1, float64(tpckernel.Fields*s.pictures.canvases[in.layer].Quarter))
		for _, i := range in.sets {
			synapses := len(s.tapSets[i].taps) * len(s.layers[s.tapSets[i].source].cells)
			lists += 2 * float64(synapses) * (1 + float64(s.Steps)*s.DT*spikesPerMS*min(1, share))
		}
	}
	return 0 < pictures && pictures < lists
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
	var counts int32
	for _, set := range s.tapSets {
		source := &p.canvases[set.source]
		if p.firstCounts = append(p.firstCounts, counts); source.Quarter > 0 {
			p.addTallies(source, set.taps, counts)
			counts += tpckernel.Fields * source.Quarter
		}
	}
	p.taps = append(p.taps, make([]int32, -len(p.taps)&7)...)
	p.counts = stale[uint8](&p.countStore, int(counts)+tpckernel.WindowCells)
	for _, in := range s.inflows {
		target := &p.canvases[in.layer]
		w := tpckernel.Weighing{FirstWindow: target.firstWindow, EndWindow: target.endWindow, Sums: int32(in.channel * s.columns)}
		for k, i := range in.sets {
			if p.canvases[s.tapSets[i].source].Quarter > 0 {
				w.Counts[w.Sets], w.Weights[w.Sets] = p.firstCounts[i], in.weights[k]
				w.Sets++
			}
		}
		if w.Sets > 0 && target.Quarter > 0 {
			p.weighings = append(p.weighings, w)
		}
	}
}

// emptyWindow picks nothing.
var emptyWindow = func() (w tpckernel.Window) {
	for i := range w.Order {
		w.Order[i] = [2]uint8{tpckernel.Unused, tpckernel.Unused}
	}
	return w
}()

// place gives each of a layer's neurons its dot, and a place in a window.
func (p *spikePictures) place(c *canvas, layer *packedLayer, patch wiring.Patch) {
	p.frames, c.firstWindow = append(p.frames, c.Frame), int32(len(p.windows))
	rows, quarters := wiring.RowsOf(patch.Stride), wiring.RowsOf(int(c.Quarter))
	corner, cut := int32(patch.Origin+c.box.Top*patch.Stride+c.box.Left), int32(patch.Stride)-c.stride
	var window *tpckernel.Window
	for i, cell := range layer.cells {
		at, column := cell-corner-cut*rows.Of(cell-corner), layer.First+int32(i)
		field := quarters.Of(at)
		p.dots[column] = uint32(c.Start+at-field*c.Quarter)<<8 | 1<<(2*field&7)
		if window == nil || at >= window.Cell+tpckernel.WindowCells {
			p.windows = append(p.windows, emptyWindow)
			window = &p.windows[len(p.windows)-1]
			window.Cell, window.Column = at, column
		}
		window.Order[column-window.Column][0] = uint8(at - window.Cell)
	}
	c.endWindow = int32(len(p.windows))
}

// addTallies counts the spikes that some taps take from a canvas.
func (p *spikePictures) addTallies(c *canvas, taps []wiring.Tap, counts int32) {
	first := len(p.taps)
	for _, tap := range taps {
		p.taps = append(p.taps, int32(len(p.ring))-tap.Delay*int32(p.slotBytes)+c.Start-tap.DY*c.stride-tap.DX)
	}
	for (len(p.taps)-first)%tpckernel.Triple != 0 {
		p.taps = append(p.taps, 0)
	}
	vectors := c.Quarter / tpckernel.PictureVector
	for from, parts := int32(0), (vectors-1)/tpckernel.MaxTallyVectors+1; parts > 0; parts-- {
		some := vectors / parts
		p.tallies = append(p.tallies, tpckernel.Tally{
			FirstTap: int32(first), EndTap: int32(len(p.taps)), From: from, Vectors: some, Counts: counts + from, Quarter: c.Quarter,
		})
		from, vectors = from+some*tpckernel.PictureVector, vectors-some
	}
}

func (p *spikePictures) arriving() []uint16 { return p.sums }

// send implements [delivery]. Until the first spike all pictures are blank, and time need not move.
func (p *spikePictures) send(spiking []int32) {
	if p.begun = p.begun || len(spiking) > 0; !p.begun || len(p.weighings) == 0 {
		return
	}
	tpckernel.Draw(p.level, p.ring[p.at:], p.frames, p.dots, spiking)
	tpckernel.Count(p.level, p.counts, p.ring, p.taps, p.slotBytes, p.tallies)
	tpckernel.Weigh(p.level, p.sums, p.counts, p.windows, p.weighings)
	p.at = (p.at + p.slotBytes) % len(p.ring)
}
