package encode

import (
	"context"
	"crypto/sha256"
	"fmt"
	"math"
	"slices"
	"strings"
	"unsafe"

	"github.com/striate-sim/striate/internal/base/fault"
	"github.com/striate-sim/striate/internal/base/isa"
	"github.com/striate-sim/striate/internal/engine/tpckernel"
	"github.com/striate-sim/striate/internal/input/dataset"
	"github.com/striate-sim/striate/models/tpc"
)

// frameLayout is how an array stores one frame of a network's drive.
type frameLayout struct {
	shape   []int
	axes    []string
	offsets []int // of each input channel
	size    int
	direct  bool // The stored frame is the drive as it stands.
}

// layoutOf returns (height, width), or (channels, height, width) if layers take several
// channels. If those differ in size, a frame is one row that holds them in turn.
func layoutOf(m *model) (frameLayout, error) {
	first, sameSize := m.driven[0], true
	takers := map[int]layer{}
	channels := 0
	for _, l := range m.driven {
		if other, ok := takers[l.Input]; ok && (other.Width != l.Width || other.Height != l.Height) {
			return frameLayout{}, fault.Input("layers %q and %q differ in size, so they cannot both take input %d of a drive; "+
				"give a layer that only other layers drive input = -1", other.Name, l.Name, l.Input)
		}
		takers[l.Input], channels = l, max(channels, l.Input+1)
		sameSize = sameSize && l.Width == first.Width && l.Height == first.Height
	}
	var f frameLayout
	for channel := range channels {
		f.offsets = append(f.offsets, f.size)
		if sameSize {
			f.size += first.size()
		} else {
			f.size += takers[channel].size()
		}
	}
	switch {
	case !sameSize:
		f.shape, f.axes = []int{f.size}, []string{"neurons"}
	case channels > 1:
		f.shape, f.axes = []int{channels, first.Height, first.Width}, []string{"channels", "height", "width"}
	default:
		f.shape, f.axes = []int{first.Height, first.Width}, []string{"height", "width"}
	}
	f.direct = f.size == m.circuit.Neurons() && !slices.ContainsFunc(m.driven, func(l layer) bool { return f.offsets[l.Input] != l.first }) &&
		len(m.driven) == len(m.layers)
	return f, nil
}

// spellings returns the shapes that a frame may have. A single channel may have an axis
// of its own: first, as in PyTorch, or last, as in Keras.
func (f frameLayout) spellings() [][]int {
	if len(f.shape) != 2 {
		return [][]int{f.shape}
	}
	return [][]int{f.shape, {1, f.shape[0], f.shape[1]}, {f.shape[0], f.shape[1], 1}}
}

// usualDrive is a conductance in nS up to which no drive is taken for pixels.
const usualDrive = 2 * leastShades

// driveSeries is the trials of an array of conductances.
type driveSeries struct {
	*model
	frameLayout
	array         *arrayFile
	count, stored int // trials, and frames in each
	ahead         readAhead

	// What check has found: the greatest value, if it is above usualDrive, and whether the first look like shades.
	greatest float32
	shades   bool
}

// newDriveSeries matches an array's shape, ([trials,] [frames,] frame...), to the network.
func newDriveSeries(m *model, array *arrayFile) (*driveSeries, error) {
	layout, err := layoutOf(m)
	if err != nil {
		return nil, err
	}
	s := &driveSeries{model: m, frameLayout: layout, array: array, count: 1, stored: 1}
	s.ahead.sum, s.ahead.check = sha256.New(), s.check
	outer, names := []*int{&s.count}, []string{"trials"}
	if m.frames > 0 {
		outer, names = append(outer, &s.stored), append(names, "frames")
	}
	for _, shape := range layout.spellings() {
		given := len(array.shape) - len(shape)
		if given >= 0 && given <= len(outer) && slices.Equal(array.shape[given:], shape) {
			for i, length := range array.shape[:given] {
				*outer[len(outer)-given+i] = length
			}
			return s, nil
		}
	}
	for i, axis := range layout.axes {
		names = append(names, fmt.Sprintf("%s = %d", axis, layout.shape[i]))
	}
	hint := ""
	if len(array.shape) == len(layout.shape)+2 && m.frames == 0 {
		hint = "; for a drive that changes in time, set frame_duration"
	}
	if len(array.shape) >= 2 && len(array.shape) <= 4 {
		hint += "; if it holds pictures, add --set arrays=pictures"
	}
	return nil, fault.Input("%s has the shape %s, but this network takes (%s)%s", array.path, dataset.Tuple(array.shape), strings.Join(names, ", "), hint)
}

func (s *driveSeries) length() (trials, frames int) { return s.count, s.stored }

func (s *driveSeries) fill(trial int, drive []float32) error {
	return s.array.use(func(array *dataset.Array) error {
		if err := s.readTrial(array, trial, drive); err != nil || trial < s.count-1 {
			return err
		}
		return s.ahead.finish(context.Background(), array) // Only frames that are not shown remain.
	})
}

func (s *driveSeries) readTrial(array *dataset.Array, trial int, drive []float32) error {
	position := trial * s.stored * s.size
	if s.direct {
		return s.ahead.read(array, drive, position)
	}
	values := make([]float32, s.size)
	for frame := range slices.Chunk(drive, s.circuit.Neurons()) {
		if err := s.ahead.read(array, values, position); err != nil {
			return err
		}
		s.spread(frame, values, s.offsets)
		position += s.size
	}
	return nil
}

func (s *driveSeries) origins(trial int, visit func(origin)) {
	visit(origin{path: s.array.path, index: trial})
}

// survey checks and hashes what no trial has read yet, and returns the file's hash.
func (s *driveSeries) survey(ctx context.Context) ([]byte, error) {
	err := s.array.use(func(array *dataset.Array) error { return s.ahead.finish(ctx, array) })
	return s.ahead.sum.Sum(nil), err
}

// check refuses any value that is not a conductance.
func (s *driveSeries) check(array *dataset.Array, values []float32, position int) error {
	if position == 0 {
		s.shades = slices.Max(values) > leastShades && areShades(values)
	}
	if firstOutside(values, usualDrive) < 0 {
		return nil
	}
	i := firstInvalid(values)
	if i < 0 {
		s.greatest = max(s.greatest, slices.Max(values))
		return nil
	}
	position += i
	place := fmt.Sprintf("trial %d", position/(s.stored*s.size))
	if axes := len(s.shape); axes > 1 {
		height, width := s.shape[axes-2], s.shape[axes-1]
		place += fmt.Sprintf(", row %d, column %d", position/width%height, position%width)
	}
	what, hint := fmt.Sprint(values[i]), ""
	if values[i] < 0 {
		what, hint = "the negative value "+what, "; if it holds pictures, add --set arrays=pictures"
	}
	return fault.Input("%s has %s at index %s (%s); a drive is a conductance from 0 to %g nS%s",
		array.Path, what, dataset.Tuple(array.Index(position)), place, float64(tpc.MaxDrive), hint)
}

// firstInvalid returns the index of the first value that is not from 0 to MaxDrive, or -1.
func firstInvalid(values []float32) int { return firstOutside(values, tpc.MaxDrive) }

// firstOutside returns the index of the first value that is not from 0 to most, or -1.
func firstOutside(values []float32, most float32) int {
	// As integers, the bits of the valid values are those up to most's, −0 aside.
	if tpckernel.Greatest(isa.Default(), unsafe.Slice((*uint32)(unsafe.Pointer(unsafe.SliceData(values))), len(values))) <= math.Float32bits(most) {
		return -1
	}
	return slices.IndexFunc(values, func(v float32) bool { return !(v >= 0 && v <= most) })
}
