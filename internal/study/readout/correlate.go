package readout

import (
	"context"
	"math"

	"github.com/striate-sim/striate/internal/base/parallel"
	"github.com/striate-sim/striate/internal/numeric/matrix"
)

// Work says how a read-out runs.
type Work struct {
	Threads int // As parallel.For takes it.
	// Stage, unless nil, starts a stage of total units and returns what counts them off.
	Stage func(name string, total int) (advance func(n int))
}

// blockRows is the most responses in a block of pairs, which then stays in the cache.
const blockRows = 256

// eachBlock shares out the rows of a matrix in blocks.
func (w Work) eachBlock(ctx context.Context, stage string, m matrix.Dense, do func(first int, block matrix.Dense) error) error {
	advance := w.begin(stage, m.Rows)
	return parallel.For(ctx, w.Threads, (m.Rows+blockRows-1)/blockRows, func(_, item int) error {
		block := m.Band(item*blockRows, blockRows)
		defer advance(block.Rows)
		return do(item*blockRows, block)
	})
}

// begin starts a stage of progress, and returns the function that advances it.
func (w Work) begin(stage string, total int) func(int) {
	if w.Stage == nil || total == 0 {
		return func(int) {}
	}
	return w.Stage(stage, total)
}

// moments turn the dot product of rows x and y, of n features, into their Pearson
// correlation: (n·x·y − x.sum·y.sum)·x.scale·y.scale. A flat row has the scale 0.
type moments struct{ sum, scale float64 }

func momentsOf(m matrix.Dense) []moments {
	all := make([]moments, m.Rows)
	for i := range all {
		var sum, squares float64
		for _, x := range m.Row(i) {
			sum += float64(x)
			squares += float64(x) * float64(x) // Exact, so fusing changes nothing.
		}
		squares = float64(squares * float64(m.Columns))
		if spread := squares - float64(sum*sum); spread > 1e-12*squares {
			all[i] = moments{sum, 1 / math.Sqrt(spread)}
		}
	}
	return all
}

// correlator correlates responses with a fixed set of references. It multiplies the
// features as they are: for spike counts whose squares sum to less than 2²⁴ that is
// exact, so that proportional traces tie, as they must.
type correlator struct {
	references matrix.Dense
	moments    []moments
	// Many references of counts are also kept packed, without the bins in which none has a spike.
	pairs  matrix.Pairs
	used   []int
	packed bool
}

// packedRows is the number of references from which packing them pays.
const packedRows = 512

func newCorrelator(references matrix.Dense) correlator {
	c := correlator{references: references, moments: momentsOf(references)}
	if references.Rows >= packedRows {
		c.used = references.UsedColumns()
		c.pairs, c.packed = references.Pack(c.used)
	}
	return c
}

// multiplier returns what multiplies the references from first on by a block of queries.
func (c correlator) multiplier(queries matrix.Dense) func(dots matrix.Dense, first int) {
	if c.packed {
		if pairs, ok := queries.Pack(c.used); ok {
			columns := pairs.TransposedFactor()
			return func(dots matrix.Dense, first int) { dots.SetPairProduct(c.pairs.Band(first, dots.Rows), columns) }
		}
	}
	columns := queries.TransposedFactor()
	return func(dots matrix.Dense, first int) { dots.SetProduct(c.references.Band(first, dots.Rows), columns) }
}

// each calls visit for each reference in turn, with its correlation to each of a
// block of queries.
func (c correlator) each(ctx context.Context, queries matrix.Dense, visit func(reference int, correlations []float64)) error {
	multiply, theirs, n := c.multiplier(queries), momentsOf(queries), float64(queries.Columns)
	dots, correlations := matrix.New(min(blockRows, c.references.Rows), queries.Rows), make([]float64, queries.Rows)
	for first := 0; first < c.references.Rows && ctx.Err() == nil; first += blockRows {
		band := c.moments[first:min(first+blockRows, len(c.moments))]
		multiply(dots.Band(0, len(band)), first)
		for i, own := range band {
			for q, dot := range dots.Row(i) {
				correlations[q] = (float64(n*float64(dot)) - float64(own.sum*theirs[q].sum)) * own.scale * theirs[q].scale
			}
			visit(first+i, correlations)
		}
	}
	return ctx.Err()
}
