//go:build !amd64

package tpckernel

// Lists are delivered by scalar additions, which plain Go does as well on arm64. So nothing
// calls the functions below.
const listVectors = false

func keepAwakeVector(*Entry, *Entry, []Strip) int     { panic("no kernel for lists") }
func addListsVector(*uint16, uint32, *Lists, []int32) { panic("no kernel for lists") }
