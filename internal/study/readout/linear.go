package readout

import (
	"context"

	"github.com/striate-sim/striate/internal/numeric/matrix"
)

// The terms added to a scatter matrix's diagonal, as shares of the diagonal's mean.
const (
	ridgeShare     = 0.01
	whiteningShare = 0.1
)

// ridge regresses one-hot targets on centred features.
func ridge(ctx context.Context, w Work, train Set, queries matrix.Dense, score Scorer) error {
	scatter, err := matrix.Gram(ctx, w.Threads, train.Features)
	if err != nil {
		return err
	}
	factor, err := regularised(ctx, w, scatter, ridgeShare)
	if err != nil {
		return err
	}
	sums, members := train.classSums()
	weights := sums.Transposed()
	factor.Solve(weights)
	return w.eachBlock(ctx, "classifying", queries, func(first int, block matrix.Dense) error {
		fitted := matrix.New(block.Rows, train.Classes)
		for q := range block.Rows {
			for class, count := range members { // The intercept.
				fitted.Row(q)[class] = float32(count) / float32(len(train.Labels))
			}
		}
		fitted.AddProduct(block, weights.Factor())
		score.rows(first, fitted)
		return nil
	})
}

// whitened applies the paper's rule after making the scatter within classes the same
// in all directions. It overwrites the features, which are centred.
func whitened(ctx context.Context, w Work, train Set, queries matrix.Dense, score Scorer) error {
	means, members := train.classSums()
	for class, count := range members {
		for j := range means.Row(class) {
			means.Row(class)[j] /= float32(max(count, 1))
		}
	}
	addMeans := func(sign float32) {
		for i, class := range train.Labels {
			row := train.Features.Row(i)
			for j, mean := range means.Row(class) {
				row[j] += float32(sign * mean)
			}
		}
	}
	addMeans(-1)
	scatter, err := matrix.Gram(ctx, w.Threads, train.Features)
	if err != nil {
		return err
	}
	addMeans(1)
	factor, err := regularised(ctx, w, scatter, whiteningShare)
	if err != nil {
		return err
	}
	inverse := matrix.New(scatter.Rows, scatter.Rows)
	for i := range inverse.Rows {
		inverse.Row(i)[i] = 1
	}
	factor.Forward(inverse)
	whitening := inverse.TransposedFactor()
	for _, features := range []matrix.Dense{train.Features, queries} {
		err := w.eachBlock(ctx, "whitening", features, func(_ int, block matrix.Dense) error {
			block.SetProduct(block.Clone(), whitening)
			return nil
		})
		if err != nil {
			return err
		}
	}
	return train.MeanZ(ctx, w, queries, score)
}

// regularised factorises a scatter matrix after adding a share of its mean diagonal.
func regularised(ctx context.Context, w Work, scatter matrix.Dense, share float64) (matrix.Cholesky, error) {
	trace := 0.0
	for i := range scatter.Rows {
		trace += float64(scatter.Row(i)[i])
	}
	if trace == 0 { // Nothing varies, and any ridge will do.
		trace = 1
	}
	return matrix.Factorise(ctx, w.Threads, scatter, float32(share*trace/float64(scatter.Rows)))
}

// classSums returns a row for each class with the sum of its members, and their number.
func (s Set) classSums() (matrix.Dense, []int) {
	sums, members := matrix.New(s.Classes, s.Features.Columns), make([]int, s.Classes)
	for i, class := range s.Labels {
		members[class]++
		sum := sums.Row(class)
		for j, x := range s.Features.Row(i) {
			sum[j] += x
		}
	}
	return sums, members
}

// rows hands over each row of a block of scores.
func (score Scorer) rows(first int, block matrix.Dense) {
	scores := make([]float64, block.Columns)
	for q := range block.Rows {
		for class, x := range block.Row(q) {
			scores[class] = float64(x)
		}
		score(first+q, scores)
	}
}
