package tpc

import (
	"math"
	"slices"
	"sync"

	"github.com/striate-sim/striate/internal/base/fault"
	"github.com/striate-sim/striate/internal/base/isa"
	"github.com/striate-sim/striate/internal/base/ram"
	"github.com/striate-sim/striate/internal/engine/tpckernel"
	"github.com/striate-sim/striate/internal/numeric/exact"
	"github.com/striate-sim/striate/internal/numeric/matrix"
)

// DefaultCutoff is the share of the strongest filter response above which a neuron
// of the enhanced network is driven.
const DefaultCutoff = 0.03

const (
	retinaSize      = 40 // pixels
	enhancedNeurons = 4 * (40*40 + 20*20 + 10*10)
	// filterColumns is the width of all resolutions side by side, each starting on a tile.
	filterColumns = 48 + 32 + 16
	// A response must exceed grainMargin standard deviations of the response to grain,
	// but grain may be texture, so it raises the cutoff to grainCutoff at most.
	grainMargin, grainCutoff = 2, 0.3
)

// resolutions lists the side of each resolution, the σ of its filters in its own
// pixels, and where it starts among the filterColumns.
var resolutions = [...]struct {
	size   int
	sigma  float64
	column int
}{{40, 1.4, 0}, {20, 0.8, 48}, {10, 0.8, 80}}

// FilterBank turns pictures of one size into drives for [Params.Enhanced]. It is safe
// for concurrent use.
//
// The median of a picture's border counts as its background, which continues beyond
// the border. The picture is fitted into 40×40 pixels with its aspect kept, and
// averaged down to 20×20 and 10×10. Gaussian-derivative filters give the gradient
// (gx, gy) at each resolution, and the layer of orientation θ responds with
// sin θ·gx − cos θ·gy. Where the border is grainy, a response must also stand out
// from what such grain would cause.
type FilterBank struct {
	width, height int
	strength      float32
	cutoff        float32
	// Resizing and filtering are linear and separable, so each axis is one matrix,
	// with a column (across) or a row (down) for each filtered pixel: first the
	// smoothing filters, then the derivatives.
	across matrix.Factor
	down   matrix.Dense
	// grainGain is the standard deviation of each resolution's response to white noise of 1.
	grainGain [len(resolutions)]float32
	scratch   sync.Pool
}

type filterScratch struct {
	picture, rows, gx, gy matrix.Dense
	border, steps         []float32
}

// NewFilterBank returns the filters for pictures of a size. A neuron gets a drive of
// strength nS where its response exceeds cutoff times the largest response at its
// resolution. The usual values are [DefaultDrive] and [DefaultCutoff].
func NewFilterBank(width, height int, strength, cutoff float64) (*FilterBank, error) {
	switch {
	case width < 1 || height < 1:
		return nil, fault.Input("a picture of %d×%d pixels is empty", width, height)
	case !(strength >= 0 && strength <= MaxDrive):
		return nil, fault.Input("the drive must be from 0 to %g nS, not %g", float64(MaxDrive), strength)
	case !(cutoff >= 0 && cutoff <= 1):
		return nil, fault.Input("the cutoff must be from 0 to 1, not %g", cutoff)
	}
	if err := ram.Require("filtering the picture", matrix.Bytes(height, width)+2*matrix.Bytes(width+height, 2*filterColumns)); err != nil {
		return nil, err
	}
	across, down := axisFilters(width, max(width, height)), axisFilters(height, max(width, height))
	f := &FilterBank{
		width: width, height: height, strength: float32(strength), cutoff: float32(cutoff),
		across: across.TransposedFactor(), down: down,
	}
	for i, r := range resolutions {
		centre := r.column + r.size/2
		f.grainGain[i] = norm(across.Row(filterColumns+centre)) * norm(down.Row(centre))
	}
	f.scratch.New = func() any {
		return &filterScratch{
			picture: matrix.New(height, width), rows: matrix.New(height, 2*filterColumns),
			gx: matrix.New(retinaSize, retinaSize), gy: matrix.New(retinaSize, retinaSize),
		}
	}
	return f, nil
}

func norm(weights []float32) float32 {
	var squares float32
	for _, w := range weights {
		squares += float32(w * w)
	}
	return float32(math.Sqrt(float64(squares)))
}

// axisFilters returns the weight of each of an axis's pixels in each filtered pixel.
func axisFilters(pixels, longest int) matrix.Dense {
	filters, resize := matrix.New(2*filterColumns, pixels), resizeWeights(pixels, longest)
	for _, r := range resolutions {
		block, radius := retinaSize/r.size, int(math.Ceil(3*r.sigma))
		weights := matrix.New(2*r.size, retinaSize)
		for offset := -radius; offset <= radius; offset++ {
			gauss := exact.Exp(-float64(offset*offset)/(2*r.sigma*r.sigma)) / (r.sigma * float64(block))
			for i := max(0, -offset); i < min(r.size, r.size-offset); i++ {
				for j := (i + offset) * block; j < (i+offset+1)*block; j++ {
					weights.Row(i)[j] = float32(gauss)
					weights.Row(r.size + i)[j] = float32(gauss * float64(offset))
				}
			}
		}
		combined := matrix.New(2*r.size, pixels)
		combined.SetProduct(weights, resize.Factor())
		for i := range r.size {
			copy(filters.Row(r.column+i), combined.Row(i))
			copy(filters.Row(filterColumns+r.column+i), combined.Row(r.size+i))
		}
	}
	return filters
}

// resizeWeights interpolates linearly. When it shrinks a picture it widens the
// triangle, so that every pixel counts.
func resizeWeights(pixels, longest int) matrix.Dense {
	weights := matrix.New(retinaSize, pixels)
	step := float64(longest) / retinaSize
	reach := max(1, step)
	for i := range retinaSize {
		centre := float64((float64(i)-(retinaSize-1)/2.0)*step) + float64(float64(pixels-1)/2)
		for j := max(0, int(centre-reach)); j < min(pixels, int(centre+reach)+1); j++ {
			weights.Row(i)[j] = float32(max(0, 1-math.Abs(float64(j)-centre)/reach) / reach)
		}
	}
	return weights
}

// Drive overwrites drive, which has a value for each of the enhanced network's 8,400
// neurons, with the response to a picture. The pixels are finite and given row by
// row, in any unit of brightness. It panics if either length is wrong.
func (f *FilterBank) Drive(drive, pixels []float32) {
	if len(drive) != enhancedNeurons || len(pixels) != f.width*f.height {
		panic("tpc: the drive or the picture does not fit the filter bank")
	}
	s, _ := f.scratch.Get().(*filterScratch) // The pool holds nothing else.
	defer f.scratch.Put(s)
	background, grain := s.measureBorder(pixels, f.width)
	for y := range f.height {
		row := s.picture.Row(y)
		for x, value := range pixels[y*f.width:][:len(row)] {
			row[x] = value - background
		}
	}
	s.rows.SetProduct(s.picture, f.across)
	for i, r := range resolutions {
		gx, gy := s.gx.View(0, 0, r.size, r.size), s.gy.View(0, 0, r.size, r.size)
		smooth, derivative := r.column, filterColumns+r.column
		gx.SetProduct(f.down.Band(smooth, r.size), s.rows.View(0, derivative, f.height, r.size).Factor())
		gy.SetProduct(f.down.Band(derivative, r.size), s.rows.View(0, smooth, f.height, r.size).Factor())
		f.orient(drive, gx, gy, grainMargin*grain*f.grainGain[i])
		drive = drive[4*r.size*r.size:]
	}
}

// measureBorder returns the border's median, and the median step from one of its pixels
// to the next, which for white noise is near the standard deviation.
func (s *filterScratch) measureBorder(pixels []float32, width int) (background, grain float32) {
	s.border, s.steps = s.border[:0], s.steps[:0]
	walk := func(first, stride, count int) {
		previous := pixels[first]
		for i := range count {
			value := pixels[first+i*stride]
			s.border, s.steps = append(s.border, value), append(s.steps, max(value-previous, previous-value))
			previous = value
		}
	}
	height := len(pixels) / width
	walk(0, 1, width)
	walk(len(pixels)-width, 1, width)
	walk(0, width, height)
	walk(width-1, width, height)
	slices.Sort(s.border)
	slices.Sort(s.steps)
	return s.border[len(s.border)/2], s.steps[len(s.steps)/2]
}

// orient drives the four layers of one resolution.
func (f *FilterBank) orient(drive []float32, gx, gy matrix.Dense, grainLimit float32) {
	g := tpckernel.Gradient{Side: gx.Rows}
	g.X, g.Stride = gx.Elements()
	g.Y, _ = gy.Elements()
	strongest := g.Strongest(isa.Default())
	largest := max(strongest.Straight, strongest.Diagonal/math.Sqrt2)
	limit := max(f.cutoff*largest, min(grainLimit, grainCutoff*largest))
	g.Drive(isa.Default(), drive, tpckernel.Responses{Straight: limit, Diagonal: limit * math.Sqrt2}, f.strength)
}
