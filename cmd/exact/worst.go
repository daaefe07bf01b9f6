package main

import (
	"context"
	"errors"
)

var worstCommand = command{
	name:    "worst",
	summary: "prove the worst case of a fixed-step method",
	example: "exact --prec 512 --N 1000",
	declare: func(*flags) action {
		return func(context.Context, *console) error { return errors.New("worst is not built yet") }
	},
}
