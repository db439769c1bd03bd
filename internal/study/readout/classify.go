package readout

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/striate-sim/striate/internal/base/parallel"
	"github.com/striate-sim/striate/internal/numeric/matrix"
)

// Rule is a way to classify test responses, given training responses.
type Rule string

// The rules.
const (
	Paper    Rule = "paper"    // The highest mean Fisher Z.
	Nearest  Rule = "knn"      // A vote of the five best-correlated responses.
	Ridge    Rule = "ridge"    // Linear regression on the classes.
	Kernel   Rule = "kernel"   // Kernel regression on the classes.
	Whitened Rule = "whitened" // Paper, after whitening the scatter within classes.
)

// Rules lists all rules, from the paper's to the strongest.
func Rules() []Rule { return []Rule{Paper, Whitened, Ridge, Nearest, Kernel} }

// Bytes returns the memory that the most demanding of some rules needs, beyond the
// features, for a set of so many rows and columns.
func (w Work) Bytes(rules []Rule, rows, columns int) float64 {
	blocks := min(rows, blockRows*parallel.Threads(w.Threads))
	centres, scatter := min(rows, 2*centresPerRound), matrix.Bytes(columns, columns)
	fits := map[Rule]float64{Ridge: scatter, Whitened: 3 * scatter, Kernel: 3*matrix.Bytes(centres, columns) + 1.5*matrix.Bytes(centres, centres)}
	most := matrix.Bytes(rows, columns) / 2 // The correlator's packed copy.
	for _, rule := range rules {
		most = max(most, fits[rule])
	}
	return most + matrix.Bytes(columns, blocks)
}

// Score fits some rules, and scores each row of queries by each. It asks for a rule's
// Scorer when that rule begins. Features must not be negative. To save memory it
// overwrites those of train, and the queries.
func Score(ctx context.Context, w Work, rules []Rule, train Set, queries matrix.Dense, scorer func(Rule) Scorer) error {
	rooted := false
	for _, step := range []struct { // In an order in which none spoils the features for the next.
		rule  Rule
		roots bool
		run   func(context.Context, Work, Set, matrix.Dense, Scorer) error
	}{{Paper, false, paper}, {Nearest, false, nearest}, {Ridge, true, ridge}, {Kernel, true, kernel}, {Whitened, true, whitened}} {
		if !slices.Contains(rules, step.rule) {
			continue
		}
		if step.roots && !rooted {
			train.Features, queries = centredRoots(train.Features, queries)
			rooted = true
		}
		if err := step.run(ctx, w, train, queries, scorer(step.rule)); err != nil {
			return fmt.Errorf("the %s read-out: %w", step.rule, err)
		}
	}
	return nil
}

func paper(ctx context.Context, w Work, train Set, queries matrix.Dense, score Scorer) error {
	return train.MeanZ(ctx, w, queries, score)
}

// centredRoots replaces features by their square roots, which evens out the variance
// of counts, less the training set's mean. It drops those that are 0 all through that
// set, such as the bins before the first spike.
func centredRoots(train, queries matrix.Dense) (matrix.Dense, matrix.Dense) {
	root := func(x float32) float32 { return float32(math.Sqrt(float64(x))) }
	sums := make([]float64, train.Columns)
	for i := range train.Rows {
		for j, x := range train.Row(i) {
			sums[j] += float64(root(x))
		}
	}
	var kept []int
	var means []float32
	for j, sum := range sums {
		if sum > 0 || j == len(sums)-1 && kept == nil {
			kept, means = append(kept, j), append(means, float32(sum/float64(train.Rows)))
		}
	}
	transform := func(m matrix.Dense) matrix.Dense {
		for i := range m.Rows {
			row := m.Row(i)
			for to, from := range kept {
				row[to] = root(row[from]) - means[to]
			}
		}
		return m.View(0, 0, m.Rows, len(kept))
	}
	return transform(train), transform(queries)
}
