package fast

import (
	"math"
	"slices"

	"github.com/striate-sim/striate/internal/engine/tpckernel"
	"github.com/striate-sim/striate/internal/engine/wiring"
)

// sweepCells is the number of cells by which the centres of the spikes in hand move on at a
// time. All delays take their turn there, while those sums are in the second level of cache.
const sweepCells = 1 << 15

// sampleTable is a sampled projection as the kernel takes it.
type sampleTable struct {
	*wiring.Sampled
	// bundles is nil unless every event adds the first tap's weight, and coordinates fit the kernel.
	bundles []tpckernel.SampleBundle
	longest int   // Of those bundles, in taps.
	delays  []int // The first bundle of each delay, and then the number of bundles.
}

func (p *plan) newSampleTable(s *wiring.Sampled) *sampleTable {
	t, target := &sampleTable{Sampled: s}, &p.Layers[s.Target]
	for i, bundle := range s.Bundles {
		if i == 0 || bundle.Delay != s.Bundles[i-1].Delay {
			t.delays = append(t.delays, i)
		}
	}
	t.delays = append(t.delays, len(s.Bundles))
	alike := p.Noise == nil && !slices.ContainsFunc(s.Taps, func(tap wiring.Tap) bool { return tap.Weight != s.Taps[0].Weight })
	side := max(target.Width, target.Height, -s.Reach.Left, s.Reach.Right, -s.Reach.Top, s.Reach.Bottom)
	if !alike || side > tpckernel.MaxSampledSide || p.grid.Patches[s.Target].Stride > math.MaxInt16 {
		return t
	}
	taps := make([]tpckernel.SampleTap, len(s.Taps)+1)
	for k, tap := range s.Taps {
		taps[k] = tpckernel.SampleTap{Keep: s.Keep[k], DX: int16(tap.DX), DY: int16(tap.DY)}
	}
	for i, bundle := range s.Bundles {
		t.bundles = append(t.bundles, tpckernel.SampleBundle{Taps: taps[bundle.First:bundle.End], Index: uint32(i), Spacing: bundle.Spacing})
		t.longest = max(t.longest, int(bundle.End-bundle.First))
	}
	return t
}

// sampler draws the synapses through which recent spikes reach one band.
type sampler struct {
	*sampleTable
	target      *wiring.Layer
	top, bottom int // The band's rows.
	band        tpckernel.Band
	// recent[step mod len] has the spikes of a step, from top to bottom.
	recent  [][]tpckernel.Senders
	waiting [][]tpckernel.Senders // By delay: those that have yet to be drawn in this step.
	drawn   [wiring.MaxBundle]int32
	staged  []uint32
}

func (p *plan) newSampler(table *sampleTable, band int) *sampler {
	s := &sampler{sampleTable: table, target: &p.Layers[table.Target], recent: make([][]tpckernel.Senders, table.Taps[len(table.Taps)-1].Delay)}
	s.top, s.bottom = p.share(band, s.target.Height)
	s.staged = make([]uint32, stagedTargets+tpckernel.SampleRoom(table.longest))
	s.band = tpckernel.Band{
		Logs: wiring.LogTable(), First: [2]uint16{0, uint16(s.top)}, Last: [2]uint16{uint16(s.target.Width - 1), uint16(s.bottom - s.top - 1)},
		Strides: [2]uint16{1, uint16(p.grid.Patches[s.Target].Stride)},
	}
	if s.Periodic {
		s.band.Periods = [2]uint16{uint16(s.target.Width), uint16(s.target.Height)}
	}
	return s
}

// touches reports whether the band has any of the rows from top to bottom, both included.
func (s *sampler) touches(top, bottom int) bool {
	meets := func(shift int) bool { return max(top+shift, s.top) < min(bottom+shift+1, s.bottom) }
	return meets(0) || s.Periodic && (meets(-s.target.Height) || meets(s.target.Height))
}

// launch takes in a spike, if it concerns the band.
func (s *sampler) launch(p *plan, step int, source uint32) {
	x, y := p.Centre(s.Link, int(source))
	if !s.touches(y+s.Reach.Top, y+s.Reach.Bottom) {
		return
	}
	spikes := &s.recent[step%len(s.recent)]
	if n := len(*spikes); n == 0 || (*spikes)[n-1].Count == tpckernel.SenderLanes {
		*spikes = append(*spikes, tpckernel.Senders{})
	}
	last := &(*spikes)[len(*spikes)-1]
	last.Seeds[last.Count], last.Masks[last.Count] = s.SeedOf(int(source))
	last.Xs[last.Count], last.Ys[last.Count], last.Sources[last.Count] = int32(x), int32(y), source
	last.Count++
}

// deliverSampled adds what a sampler's spikes bring for the next step.
func (d *run[T]) deliverSampled(s *sampler) {
	sums, stride := d.sums(d.step+1, s.Target, s.Channel), d.grid.Patches[s.Target].Stride
	s.waiting = s.waiting[:0]
	for _, first := range s.delays[:len(s.delays)-1] {
		if fired := d.step + 1 - int(s.Bundles[first].Delay); fired >= 0 {
			s.waiting = append(s.waiting, s.recent[fired%len(s.recent)])
		}
	}
	n := 0
	for end := 0; end < s.target.Height; {
		end += 1 + sweepCells/stride
		for i, spikes := range s.waiting {
			for ; len(spikes) > 0 && int(spikes[0].Ys[0]) < end; spikes = spikes[1:] {
				senders := &spikes[0]
				for bundle := s.delays[i]; bundle < s.delays[i+1]; bundle++ {
					switch b := &s.Bundles[bundle]; {
					case d.bands > 1 && !s.touches(int(senders.Ys[0]+b.Top), int(senders.Ys[senders.Count-1]+b.Bottom)):
					case s.bundles == nil:
						d.addBundle(s, senders, bundle, sums)
					default:
						if n += tpckernel.Sample(d.level, s.staged[n:], &s.band, &s.bundles[bundle], senders); n >= stagedTargets {
							addAlike(sums, T(s.Taps[0].Weight), s.staged[:n])
							n = 0
						}
					}
				}
			}
			s.waiting[i] = spikes
		}
	}
	addAlike(sums, T(s.Taps[0].Weight), s.staged[:n])
}

// addBundle draws some spikes' synapses in one bundle, and adds their weights one by one.
func (d *run[T]) addBundle(s *sampler, senders *tpckernel.Senders, bundle int, sums []T) {
	width, height, stride, b := s.target.Width, s.target.Height, d.grid.Patches[s.Target].Stride, &s.Bundles[bundle]
	for lane, source := range senders.Sources[:senders.Count] {
		x, y := int(senders.Xs[lane]), int(senders.Ys[lane])
		if !s.touches(y+int(b.Top), y+int(b.Bottom)) {
			continue
		}
		var key wiring.NoiseKey
		if d.Noise != nil {
			key = wiring.NewNoiseKey(d.trial.Seed, d.trial.ID, d.step+1-int(b.Delay), d.Layers[s.Source].First+int(source), s.ID)
		}
		for _, k := range s.Draw(int(source), bundle, &s.drawn) {
			tap := &s.Taps[k]
			column, row := x+int(tap.DX), y+int(tap.DY)
			if s.Periodic {
				column, row = wiring.Wrapped(column, width), wiring.Wrapped(row, height)
			}
			switch cell := row*stride + column; {
			case uint(column) >= uint(width) || uint(row-s.top) >= uint(s.bottom-s.top):
			case d.Noise != nil:
				sums[cell] += T(d.Noise.Apply(tap.Weight, key, row*width+column))
			default:
				sums[cell] += T(tap.Weight)
			}
		}
	}
}
