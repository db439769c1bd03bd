// Package engine is the wing for what the backends share: the tables that their
// kernels read, the checks and rules that must be the same in all of them, and the
// vector loops of the paper's sheet, with which both tuned backends choose its awake neurons.
//
// It may import base, numeric, equation and the models, but no backend.
package engine
