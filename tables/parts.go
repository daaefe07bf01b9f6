package tables

// Parts splits a into parts whose values are in order, rising or falling. So even an
// axis that is too long to list can be searched.
func (a Axis) Parts() []Axis {
	parts := make([]Axis, len(a.runs))
	for i, r := range a.runs {
		r.start, r.end = 0, r.end-r.start
		parts[i].runs = []run{r}
	}
	return parts
}
