//go:build !amd64 && !arm64

package tpckernel

import "github.com/striate-sim/striate/internal/base/isa"

// Package isa offers no level but Portable here, so nothing calls these.

const noVectors = "no vector kernels on this processor"

func updateVector(isa.Level, *Neurons, []uint16, []int32, []uint32) int { panic(noVectors) }
func classifyVector(isa.Level, []uint8, *Table, []uint8, []uint8)       { panic(noVectors) }
func runVector(isa.Level, *MatrixRing, *Neurons, *Log, []int32) int     { panic(noVectors) }
func collectVector(isa.Level, *byte, int, []uint8, []int32, uint32)     { panic(noVectors) }
